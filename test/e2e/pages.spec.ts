import { axeViolations, describeWithBrowser } from '../support/browser.js';
import { sharedDeployment } from '../support/deployment.js';

describeWithBrowser('pages in a browser', (open) => {
  const deployment = sharedDeployment();
  let server;
  beforeAll(async () => void (server = await deployment.start()));

  it('says accessibly that a mailed link is dead', async () => {
    const page = await open(`${server.url}/account/verify-email?token=wrong`);

    expect(await page.textContent('h1')).toBe('This link no longer works');
    expect(await axeViolations(page)).toEqual([]);
    await page.evaluate('document.documentElement.removeAttribute("lang")');
    expect(await axeViolations(page)).toEqual(['html-has-lang: html']);
  });
});
