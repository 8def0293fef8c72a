import { getHeapStatistics } from 'node:v8';

const KIB = 1024;
const MIB = KIB * KIB;

/** What a node takes on at once. */
export interface Capacity {
  /** For requests, their bodies and unsent answers together. */
  readonly heldBytes: number;
  readonly turns: number;
  /** Of videos, in either direction. */
  readonly transfers: number;
  readonly liveConnections: number;
  readonly connections: number;
}

export const OVERLOAD = {
  turnsPerCaller: 8,
  turnWaitMs: 20_000,
  requestsPerUser: 256,
  /** A gym shares one address. */
  requestsPerAddress: 1_024,
  /** A caller has one body over this at work at a time. */
  largeBodyBytes: 256 * KIB,
  /** Requests sent on one connection ahead of their answers. */
  pipelined: 32,
  /** For an answer of which the reader takes nothing. */
  stalledMs: 120_000,
};

/** It follows the heap's limit, so that a small node sheds load before it runs out of memory. */
export function nodeCapacity(heapBytes: number = getHeapStatistics().heap_size_limit): Capacity {
  const oneFor = (bytes: number, most: number): number =>
    Math.min(most, Math.floor(heapBytes / bytes));
  const liveConnections = oneFor(40 * KIB, 50_000);
  return {
    heldBytes: oneFor(3, 512 * MIB),
    turns: oneFor(8 * MIB, 256),
    transfers: oneFor(8 * MIB, 256),
    liveConnections,
    connections: 2 * liveConnections,
  };
}
