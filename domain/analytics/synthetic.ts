/** A real account's id is a random UUID of version 4, so it never starts like this version 8. */
export const SYNTHETIC_PREFIX = '5eed0000-0000-8';

export function isSynthetic(userId: string): boolean {
  return userId.startsWith(SYNTHETIC_PREFIX);
}
