export const UNKNOWN_TYPE = 'application/octet-stream';

/** How many of a file's first bytes `videoTypeOf` looks at. */
const SIGNATURE_BYTES = 12;

/** Read from the content and never from the uploader, so no upload is served as a page. */
export function videoTypeOf(start: Uint8Array): string {
  const text = String.fromCharCode(...start.subarray(0, SIGNATURE_BYTES));
  if (text.startsWith('\x1a\x45\xdf\xa3')) return 'video/webm';
  const box = text.slice(4);
  if (/^(ftypqt|moov|mdat|wide)/.test(box)) return 'video/quicktime';
  return box.startsWith('ftyp') ? 'video/mp4' : UNKNOWN_TYPE;
}
