import { bytesToHex } from '@noble/hashes/utils.js';
import { usageMessages } from '../../domain/messages/en/usage.js';
import type { ClientOptions, Clock } from './api/options.js';
import { fail } from './client-error.js';

export const systemClock: Clock = {
  now: () => Date.now(),
  after(ms, run) {
    const timer = setTimeout(run, ms);
    return () => clearTimeout(timer);
  },
};

export class Randomness {
  private readonly bytes: (count: number) => Uint8Array;

  constructor({ randomBytes }: ClientOptions) {
    if (randomBytes === undefined && typeof globalThis.crypto?.getRandomValues !== 'function') {
      fail('INVALID_OPTION', usageMessages.needsRandomBytes(), 'randomBytes');
    }
    this.bytes = randomBytes ?? ((count) => crypto.getRandomValues(new Uint8Array(count)));
  }

  uuid(): string {
    const hex = bytesToHex(Uint8Array.from(this.bytes(16)));
    return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-');
  }

  /** From 0 up to 1. */
  fraction(): number {
    const [high = 0, low = 0] = this.bytes(2);
    return (high * 256 + low) / 65_536;
  }
}
