export const DISPLAY_NAME_LENGTH = 100;
export const AVATAR_BYTES = 128 * 1024;
export const HANDLE_RULE = '3 to 20 of a-z, 0-9 and _';

/** The stored form of a handle as people type it, or undefined if it breaks the rule. */
export function parseHandle(typed: string): string | undefined {
  return /^@?([A-Za-z0-9_]{3,20})$/.exec(typed.trim())?.[1]?.toLowerCase();
}

/** `fraction` is in [0, 1). Each clash adds a digit, so that a crowded range cannot stall a signup. */
export function generatedHandle(fraction: number, clashes: number): string {
  const lowest = 10 ** Math.min(14, 5 + clashes);
  return `user_${lowest + Math.floor(fraction * 9 * lowest)}`;
}

/** A name that came through a provider is made to fit, since it must never stop a sign-in. */
export function providerName(name: string | null | undefined): string | null {
  const printable = (name ?? '').replace(/[\p{Cc}\p{Cs}]/gu, ' ').trim();
  return [...printable].slice(0, DISPLAY_NAME_LENGTH).join('') || null;
}

/** For the tile that stands in for an avatar: of the first and last word, or else of the handle. */
export function initialsOf(displayName: string | null, handle: string): string {
  const firsts = (displayName ?? '')
    .split(/\s+/)
    .flatMap((word) => /[\p{L}\p{N}]\p{M}{0,3}/u.exec(word)?.[0] ?? []);
  const initials = firsts.filter((_, index) => index === 0 || index === firsts.length - 1);
  return (initials.join('') || handle.charAt(0)).toUpperCase();
}

/** Judged by the first bytes, whatever the sender calls it. Never SVG, which can hold a script. */
export function avatarType(image: Uint8Array): string | undefined {
  const head = String.fromCharCode(...image.subarray(0, 16));
  if (head.startsWith('\x89PNG\r\n\x1a\n') && head.endsWith('IHDR')) return 'image/png';
  if (head.startsWith('\xff\xd8\xff') && head.length === 16) return 'image/jpeg';
  return head.startsWith('RIFF') && head.slice(8, 15) === 'WEBPVP8' ? 'image/webp' : undefined;
}
