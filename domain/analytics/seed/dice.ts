import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

const hash = (text: string): string => bytesToHex(sha256(utf8ToBytes(text)));

/** Chance that follows from a name alone, so that one seed always gives one history. */
export class Dice {
  private rolls = 0;

  constructor(private readonly name: string) {}

  /** From 0 up to 1. */
  fraction(): number {
    return parseInt(this.next().slice(0, 8), 16) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends are included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  /** Mostly small and now and then large, as waits and lifetimes are. */
  around(mean: number): number {
    return Math.ceil(-Math.log(1 - this.fraction()) * mean);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)] as T;
  }

  uuid(): string {
    return this.next().replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }

  private next(): string {
    return hash(`${this.name}/${this.rolls++}`);
  }
}
