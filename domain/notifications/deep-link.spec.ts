import { CATALOGUE } from './catalogue.js';
import { routeDeepLink } from './deep-link.js';

const ID = 'a0000000-0000-4000-8000-000000000001';
const open = (link, entity = 'live') => routeDeepLink(link, { account: 'signedIn', entity });

describe('a deep link', () => {
  it('leads from each type of notification to its screen', () => {
    const context = { sessionId: ID, planId: ID, importId: ID };
    expect(Object.values(CATALOGUE).map(({ link }) => open(link(context)).destination)).toEqual([
      { screen: 'maintenance', filter: 'dueToday' },
      { screen: 'maintenance', filter: 'overdue' },
      { screen: 'practiceSetup', sessionId: ID },
      { screen: 'practice' },
      { screen: 'paywall', context: 'credits' },
      { screen: 'gameplan', planId: ID },
      { screen: 'maintenance', filter: 'overload' },
      { screen: 'inbox', highlight: ID },
      { screen: 'paywall', context: 'trialEnding' },
      { screen: 'paywall', context: 'paymentFailed' },
    ]);
  });

  it.each([
    ['handz://settings/notifications', { screen: 'notificationSettings' }],
    [
      ` HANDZ:///Inbox/?x=1&highlight=${ID.toUpperCase()}#top\n`,
      { screen: 'inbox', highlight: ID },
    ],
    ['handz://maintenance?filter=%E0', { screen: 'maintenance' }],
    ['handz://practice/session?id=7', { screen: 'practice' }],
    ['handz://mastery/plan', { screen: 'mastery' }],
    ['handz://nowhere', { screen: 'home' }],
    ['https://example.com/inbox', { screen: 'home' }],
    ['', { screen: 'home' }],
  ])('reads %j', (link, destination) => {
    expect(open(link)).toEqual({ destination });
  });

  it('falls back to the parent screen, with a notice only if the item is known to be gone', () => {
    const [link, destination] = [`handz://mastery/plan?id=${ID}`, { screen: 'mastery' }];
    expect(open(link, 'gone')).toEqual({ destination, notice: 'itemGone' });
    expect(open(link, 'unknown')).toEqual({ destination });
  });

  it.each([
    ['loggedOut', 'login'],
    ['guest', 'accountRequired'],
  ])('takes a %s user to %s, and keeps the link for afterwards', (account, screen) => {
    const next = 'handz://practice';
    expect(routeDeepLink(next, { account }).destination).toEqual({ screen, next });
  });
});
