import type { ProductValues } from '../../product-values.js';
import type { PracticeEntry, PracticeItem, StartEntry } from '../entries.js';
import type { Moment } from './moments.js';
import { canAddSet, statusOf, UNDO_MS, type SessionState, type Undo } from './session-state.js';
import { timerOf, Transition } from './transition.js';

/** `relaunch` is for a state that was read back from storage: no timer ran since it was saved. */
export const COMMANDS = [
  'tick',
  'completeSet',
  'undo',
  'skipSet',
  'skipRest',
  'addSet',
  'pause',
  'resume',
  'requestEnd',
  'cancelEnd',
  'confirmEnd',
  'background',
  'foreground',
  'relaunch',
  'discard',
] as const;

export type Command = (typeof COMMANDS)[number];

export interface Step {
  readonly state: SessionState;
  /** To append to the session's log, together with saving `state`. */
  readonly entries: readonly PracticeEntry[];
  readonly moments: readonly Moment[];
  /** False when the command does not fit the state. Time has passed all the same. */
  readonly accepted: boolean;
}

export function startSession(start: StartEntry): Step {
  const { items } = start;
  const at = Date.parse(start.at);
  const first = new Transition(items, {
    ...{ at, wall: at, item: 0, set: 0, sets: items.map(({ sets }) => sets) },
    timer: timerOf('set', items[0] as PracticeItem, at),
    ...{ pause: null, awaySince: null, confirmingEnd: false, ended: null },
    ...{ setsCompleted: 0, setsSkipped: 0, workMs: 0, restMs: 0, pausedMs: 0 },
  });
  first.note('sessionStart');
  const state = { startedAt: at, items, progress: first.progress, undo: null };
  return { state, entries: [start], moments: first.moments, accepted: true };
}

/** Catches up with the wall clock, then obeys. Any command is safe in any state. */
export function stepSession(
  state: SessionState,
  command: Command,
  now: number,
  { backgroundTimeoutSeconds }: Pick<ProductValues, 'backgroundTimeoutSeconds'>,
): Step {
  const wall = Math.floor(now);
  const timeoutMs = backgroundTimeoutSeconds * 1000;
  const passed = Math.max(0, wall - state.progress.wall);
  const undo = state.undo && { ...state.undo, waitedMs: state.undo.waitedMs + passed };
  const undoable = undo !== null && undo.waitedMs <= UNDO_MS;
  if (command === 'undo' && undoable) return undone(state, undo, wall, timeoutMs);

  const time = new Transition(state.items, state.progress);
  if (command === 'relaunch' && state.progress.ended === null) time.pause('crash');
  time.advance(wall, timeoutMs);
  const act = new Transition(state.items, time.progress);
  const accepted = obey(act, command);
  const due = [...(undo?.held ?? []), ...time.entries];
  const step = (entries: PracticeEntry[], open: Undo | null): Step => ({
    state: { ...state, progress: act.progress, undo: open },
    entries,
    moments: [...time.moments, ...act.moments],
    accepted,
  });
  if (command === 'completeSet' && accepted) {
    return step(due, { waitedMs: 0, before: time.progress, held: act.entries });
  }
  const staysOpen = undoable && (command === 'tick' || !accepted);
  return staysOpen ? step([], { ...undo, held: due }) : step([...due, ...act.entries], null);
}

/** The set goes on as if it had been paused meanwhile. */
function undone(state: SessionState, undo: Undo, wall: number, timeoutMs: number): Step {
  const back = new Transition(state.items, { ...undo.before, wall: wall - undo.waitedMs });
  back.pause('user');
  back.advance(wall, timeoutMs);
  back.patch({ pause: null });
  if (back.progress.ended === null) back.note('undone');
  const { progress, entries, moments } = back;
  return { state: { ...state, progress, undo: null }, entries, moments, accepted: true };
}

function obey(act: Transition, command: Command): boolean {
  const { at, item, sets, pause, awaySince, confirmingEnd, ended } = act.progress;
  const status = statusOf(act.progress);
  const when = (fits: boolean, change: () => void): boolean => {
    if (fits && ended === null) change();
    return fits && ended === null;
  };
  switch (command) {
    case 'tick':
      return true;
    case 'undo':
      return false;
    case 'completeSet':
      return when(status === 'RUNNING_SET', () => act.finishSet('completed'));
    case 'skipSet':
      return when(status === 'RUNNING_SET', () => act.finishSet('skipped'));
    case 'skipRest':
      return when(status === 'RESTING', () => act.finishRest(true));
    case 'addSet':
      return when(canAddSet(act.progress), () => {
        act.patch({ sets: sets.map((count, index) => count + Number(index === item)) });
        act.note('setAdded');
      });
    case 'pause':
      return when(pause === null, () => act.pause('user'));
    case 'resume':
      return when(pause !== null, () => act.patch({ pause: null, awaySince: null }));
    case 'requestEnd':
      return when(!confirmingEnd, () => act.patch({ confirmingEnd: true }));
    case 'cancelEnd':
      return when(confirmingEnd, () => act.patch({ confirmingEnd: false }));
    case 'confirmEnd':
      return when(confirmingEnd, () => act.interrupt());
    case 'discard':
      return when(pause?.reason === 'crash', () => act.interrupt(pause?.since));
    // These two close an undo even after the end, since the app may not run again soon.
    case 'background':
      when(awaySince === null, () => {
        act.pause(pause?.reason ?? 'background');
        act.patch({ awaySince: at });
      });
      return true;
    case 'relaunch':
      when(true, () => act.patch({ awaySince: null, confirmingEnd: false }));
      return true;
    case 'foreground':
      return when(awaySince !== null, () => {
        act.patch({ awaySince: null });
        if (pause?.reason === 'background') act.note('pausedWhileAway');
      });
  }
}
