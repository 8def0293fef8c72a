import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';

/**
 * The UUID, of version 8, that every node and device makes from the same ASCII text. Such ids are
 * stored for good, so the function never changes.
 */
export function derivedId(text: string): string {
  return idOfBytes(Uint8Array.from(text, (letter) => letter.charCodeAt(0)));
}

export function idOfBytes(bytes: Uint8Array): string {
  const hex = bytesToHex(sha256(bytes));
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*$/, '$1-$2-8$3-8$4-$5');
}
