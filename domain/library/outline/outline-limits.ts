import { utf8Length } from '../../json/utf8-length.js';

const KIB = 1024;

export const OUTLINE_LIMITS = {
  defaultPaths: 50,
  maxPaths: 200,
  /** A page takes no path that would carry it past this, unless it has none yet. */
  pageBytes: KIB * KIB,
  /** All the nodes' move names together. The size limit of a flow does not cover them. */
  nameBytes: 256 * KIB,
  messages: 100,
} as const;

export function jsonBytes(value: object | string): number {
  return utf8Length(JSON.stringify(value));
}
