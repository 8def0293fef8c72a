import type { Locator, Page } from 'playwright-core';
import { axeViolations } from './browser.js';
import { until } from './until.js';

export const press = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true }).click();

export const see = (within: Page | Locator, text: string | RegExp) =>
  within.getByText(text).first().waitFor();

/** The dialog on top. */
export const dialogOf = (page: Page) => page.getByRole('dialog').last();

/** Presses a button that asks first, and agrees. */
export async function confirm(page: Page, name: string, agreement: string) {
  await press(page, name);
  await press(dialogOf(page), agreement);
}

export async function signIn(page: Page, token: string) {
  await page.getByLabel('Admin token or API key').fill(token);
  await page.keyboard.press('Enter');
}

export async function visit(page: Page, name: string) {
  await page.getByRole('navigation').getByRole('link', { name }).click();
  await page.getByRole('heading', { level: 1, name }).waitFor();
}

/** What axe finds once everything has loaded, in the light theme and in the dark one. */
export async function faultsOf(page: Page) {
  await until(async () => (await page.locator('.loading').count()) === 0, 'the page has loaded');
  const faults = [];
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[style*="${colorScheme}"]`).waitFor();
    faults.push(...(await axeViolations(page)).map((fault) => `${colorScheme} ${fault}`));
  }
  return faults;
}

/** By how many pixels the page is wider than a phone's screen. */
export async function overflowOnAPhone(page: Page) {
  const usual = page.viewportSize()!;
  await page.setViewportSize({ width: 360, height: 740 });
  const overflow = await page.evaluate('document.documentElement.scrollWidth - innerWidth');
  await page.setViewportSize(usual);
  return overflow;
}
