import { parseToken } from '../sharing/links/link-token.js';
import { parseUuid } from '../sync/field-schemas.js';

const MAX_LINK_LENGTH = 2_000;
const LINK = /^handz:\/\/\/?([^?#]*?)\/?(?:\?([^#]*))?(?:#.*)?$/i;
const FILTERS = ['dueToday', 'overdue', 'overload'] as const;
const PAYWALLS = ['trialEnding', 'paymentFailed', 'credits'] as const;

export type Destination =
  | { readonly screen: 'home' | 'practice' | 'mastery' | 'notificationSettings' }
  | { readonly screen: 'maintenance'; readonly filter?: (typeof FILTERS)[number] }
  | { readonly screen: 'practiceSetup'; readonly sessionId: string }
  | { readonly screen: 'gameplan'; readonly planId: string }
  | { readonly screen: 'inbox'; readonly highlight?: string }
  | { readonly screen: 'sharedFlow'; readonly token: string }
  | { readonly screen: 'paywall'; readonly context?: (typeof PAYWALLS)[number] }
  /** Open `next` once the user is signed in. */
  | { readonly screen: 'login' | 'accountRequired'; readonly next: string };

export interface LinkTarget {
  readonly destination: Destination;
  /** The entity that the screen shows, and where to go without it. */
  readonly needs?: {
    readonly entityType: string;
    readonly entityId: string;
    readonly parent: Destination;
  };
}

export interface LinkFacts {
  readonly account: 'signedIn' | 'loggedOut' | 'guest';
  /** Of what the link needs. `unknown` is for a device that could not ask the server. */
  readonly entity?: 'live' | 'gone' | 'unknown';
}

export interface Routed {
  readonly destination: Destination;
  readonly notice?: 'itemGone' | 'accountRequired';
}

/** Any text leads somewhere: what cannot be read gives the nearest screen that can be named. */
export function readDeepLink(link: string): LinkTarget {
  const match = link.length > MAX_LINK_LENGTH ? null : LINK.exec(link.trim());
  const [, path = '', query = ''] = match ?? [];
  const param = (name: string): string | undefined =>
    query
      .split('&')
      .find((pair) => pair.startsWith(`${name}=`))
      ?.slice(name.length + 1);
  const about = (
    entityType: string,
    name: string,
    parent: Destination,
    showing: (id: string) => Destination,
  ): LinkTarget => {
    const entityId = parseUuid(param(name));
    if (entityId === undefined) return { destination: parent };
    return { destination: showing(entityId), needs: { entityType, entityId, parent } };
  };

  switch (path.toLowerCase()) {
    case 'maintenance': {
      const filter = FILTERS.find((known) => known === param('filter'));
      return { destination: { screen: 'maintenance', ...(filter && { filter }) } };
    }
    case 'paywall': {
      const context = PAYWALLS.find((known) => known === param('context'));
      return { destination: { screen: 'paywall', ...(context && { context }) } };
    }
    case 'practice':
      return { destination: { screen: 'practice' } };
    case 'practice/session':
      return about('plannedSession', 'id', { screen: 'practice' }, (sessionId) => ({
        screen: 'practiceSetup',
        sessionId,
      }));
    case 'mastery/plan':
      return about('gameplan', 'id', { screen: 'mastery' }, (planId) => ({
        screen: 'gameplan',
        planId,
      }));
    case 'inbox':
      return about('inboxItem', 'highlight', { screen: 'inbox' }, (highlight) => ({
        screen: 'inbox',
        highlight,
      }));
    case 'link': {
      const token = parseToken(param('token'));
      return { destination: token ? { screen: 'sharedFlow', token } : { screen: 'home' } };
    }
    case 'settings/notifications':
      return { destination: { screen: 'notificationSettings' } };
    default:
      return { destination: { screen: 'home' } };
  }
}

export function routeDeepLink(link: string, { account, entity = 'unknown' }: LinkFacts): Routed {
  const { destination, needs } = readDeepLink(link);
  if (destination.screen === 'home' || destination.screen === 'sharedFlow') return { destination };
  if (account === 'loggedOut') return { destination: { screen: 'login', next: link } };
  if (account === 'guest') {
    return { destination: { screen: 'accountRequired', next: link }, notice: 'accountRequired' };
  }
  if (needs === undefined || entity === 'live') return { destination };
  return { destination: needs.parent, ...(entity === 'gone' && { notice: 'itemGone' }) };
}
