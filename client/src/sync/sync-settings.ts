import { LIMITS } from '../../../domain/log/limits.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import { withParams, type FieldProblem } from '../../../domain/messages/field-problem.js';
import { SYNC_GROUPS } from '../../../domain/sync-groups.js';
import type { DeviceConditions, SyncSettings } from '../api/options.js';
import { fail } from '../client-error.js';

export const DEFAULT_SETTINGS: SyncSettings = {
  direction: 'both',
  automatic: true,
  live: true,
  minChanges: 1,
  minBattery: 0,
  groupOrder: ['account', 'library', 'practice', 'inbox'],
  editDelayMs: 500,
  requestTimeoutMs: 30_000,
  pageSize: LIMITS.pullDefaultEvents,
};

type Check = readonly [test: (value: unknown) => boolean, problem: FieldProblem];

const flag: Check = [(value) => typeof value === 'boolean', fieldMessages.flag];

const range = (min: number, max: number, whole = true): Check => [
  (value) => typeof value === 'number' && value >= min && value <= max && !(whole && value % 1),
  withParams(whole ? fieldMessages.wholeBetween : fieldMessages.between, { min, max }),
];

const oneOf = (words: readonly unknown[]): Check => [
  (value) => words.includes(value),
  withParams(fieldMessages.oneOf, { words: words.join(', ') }),
];

const someOf = (words: readonly unknown[]): Check => [
  (value) => Array.isArray(value) && value.every((word) => words.includes(word)),
  withParams(fieldMessages.someOf, { words: words.join(', ') }),
];

const CHECKS: Record<keyof SyncSettings, Check> = {
  direction: oneOf(['both', 'sendOnly', 'receiveOnly']),
  automatic: flag,
  live: flag,
  minChanges: range(1, 1_000),
  networks: someOf(['wifi', 'ethernet', 'cellular', 'other']),
  minBattery: range(0, 1, false),
  groupOrder: someOf(SYNC_GROUPS),
  editDelayMs: range(0, 3_600_000),
  requestTimeoutMs: range(1, 3_600_000),
  pageSize: range(1, LIMITS.pullMaxEvents),
};

/** A setting that is given as undefined goes back to its default. */
export function changeSettings(old: SyncSettings, changes: Partial<SyncSettings>): SyncSettings {
  const given = Object.entries({ ...old, ...changes }).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const path = `sync.${name}`;
    if (!Object.keys(CHECKS).includes(name))
      fail('INVALID_OPTION', fieldMessages.unknown({ path }), path);
    const [test, problem] = CHECKS[name as keyof SyncSettings];
    if (!test(value)) fail('INVALID_OPTION', problem({ path }), path);
  }
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(given) };
}

/** The rule that keeps the client from using the network by itself. */
export function holdOf(
  { networks, minBattery }: SyncSettings,
  { network, battery = -1, charging }: DeviceConditions,
): 'network' | 'battery' | null {
  if (network === 'none' || (network && networks?.includes(network) === false)) return 'network';
  // Platforms give -1 for a level that they do not know.
  return battery >= 0 && battery < minBattery && !charging ? 'battery' : null;
}
