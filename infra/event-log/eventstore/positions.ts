import { FEED_START, UnknownPositionError, type Position } from '../event-log.js';

/** The server's offsets are signed 64-bit numbers, so they are never held in a `number`. */
const DIGITS = 19;
const LARGEST = '9223372036854775807';

/** A place in $all, as both the server's events and its checkpoints give it. */
interface Offsets {
  getCommitPosition(): string;
  getPreparePosition(): string;
}

export function positionOf(offsets: Offsets): Position {
  const commit = offsets.getCommitPosition().padStart(DIGITS, '0');
  return `${commit}-${offsets.getPreparePosition().padStart(DIGITS, '0')}`;
}

export function offsetsOf(position: Position): { commit: string; prepare: string } {
  if (!isPosition(position)) throw new UnknownPositionError();
  const [commit = '', prepare = ''] = position.split('-');
  return { commit: BigInt(commit).toString(), prepare: BigInt(prepare).toString() };
}

export function isPosition(text: string): boolean {
  if (text === FEED_START) return true;
  const [, commit, prepare] = /^(\d{19})-(\d{19})$/.exec(text) ?? [];
  return commit !== undefined && prepare !== undefined && prepare <= commit && commit <= LARGEST;
}

export function later(left: Position, right: Position): Position {
  return left > right ? left : right;
}
