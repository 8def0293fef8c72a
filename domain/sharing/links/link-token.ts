export const TOKEN_BYTES = 16;

const LONGEST_ADDRESS = 2_000;
const IN_ADDRESS = /(?:\/s\/|\/v1\/links\/|[?&]token=)([0-9a-f]{32})(?![0-9a-z])/i;

/** Hex, since chat apps cut a closing `-` or `_` off an address. */
export function parseToken(text: unknown): string | undefined {
  return typeof text === 'string' && /^[0-9a-f]{32}$/i.test(text) ? text.toLowerCase() : undefined;
}

/** The token in what a user pasted: itself, the page's address or the app's deep link. */
export function tokenIn(pasted: unknown): string | undefined {
  if (typeof pasted !== 'string' || pasted.length > LONGEST_ADDRESS) return undefined;
  return parseToken(IN_ADDRESS.exec(pasted)?.[1] ?? pasted.trim());
}

export const deepLinkOf = (token: string): string => `handz://link?token=${token}`;
