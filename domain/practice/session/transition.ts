import { formatTime } from '../../sync/field-schemas.js';
import { DAY_MS } from '../../time/calendar.js';
import type { PracticeEntry, PracticeItem, SetEntry } from '../entries.js';
import type { Moment, MomentKind } from './moments.js';
import { nextPlace, remainingMs } from './session-state.js';
import type { PauseReason, Place, Progress, Timer } from './session-state.js';

const COUNTDOWN_SECONDS = 3;

export function timerOf(kind: Timer['kind'], item: PracticeItem, startedAt: number): Timer {
  const planned = Math.round((kind === 'set' ? item.setSeconds : item.restSeconds) * 1000);
  return { kind, startedAt, plannedMs: Math.max(planned, Number(kind === 'set')), elapsedMs: 0 };
}

/** One step's working copy of a session, with what the step has produced so far. */
export class Transition {
  readonly entries: PracticeEntry[] = [];
  moments: Moment[] = [];

  constructor(
    private readonly items: readonly PracticeItem[],
    public progress: Progress,
  ) {}

  patch(changes: Partial<Progress>): void {
    this.progress = { ...this.progress, ...changes };
  }

  note(kind: MomentKind, place: Place = this.progress): void {
    const { sets, timer } = this.progress;
    const { title } = this.items[place.item] as PracticeItem;
    const seconds = Math.ceil((timer.plannedMs - timer.elapsedMs) / 1000);
    this.moments.push({ kind, title, set: place.set + 1, sets: sets[place.item] ?? 0, seconds });
  }

  /** Lets time pass, through every timer that runs out on the way. */
  advance(wall: number, backgroundTimeoutMs: number): void {
    const passed = Math.max(0, wall - this.progress.wall);
    this.patch({ wall });
    if (this.progress.ended !== null) return;
    if (this.progress.pause === null) this.run(passed);
    else this.wait(passed, this.progress.pause.since, backgroundTimeoutMs);
  }

  pause(reason: PauseReason): void {
    this.patch({ pause: { reason, since: this.progress.pause?.since ?? this.progress.at } });
  }

  finishSet(status: SetEntry['status']): void {
    this.logSet(status);
    this.note(status === 'skipped' ? 'setSkipped' : 'setComplete');
    const next = nextPlace(this.progress);
    if (next === null) return this.end('completed');
    const timer = timerOf('rest', this.items[this.progress.item] as PracticeItem, this.progress.at);
    if (timer.plannedMs === 0) return this.startNextSet();
    this.patch({ timer });
    this.note('restStart', next);
  }

  finishRest(skipped: boolean): void {
    this.entries.push({ kind: 'rest', ...this.span(), skipped });
    this.note('restEnd');
    this.startNextSet();
  }

  /** Ends early. An earlier `at` lies within the present pause, whose remainder is left out. */
  interrupt(at: number = this.progress.at): void {
    const { timer, pausedMs } = this.progress;
    this.patch({ at, pausedMs: pausedMs - (this.progress.at - at) });
    // The time of a timer that is cut short still counts as work or rest.
    if (timer.elapsedMs > 0 && timer.kind === 'set') this.logSet('skipped');
    else if (timer.elapsedMs > 0)
      this.entries.push({ kind: 'rest', ...this.span(), skipped: true });
    this.end('interrupted');
  }

  private run(passed: number): void {
    const secondsLeft = (): number => Math.ceil(remainingMs(this.progress) / 1000);
    const shown = secondsLeft();
    for (let left = passed; left > 0 && this.progress.ended === null;) {
      const { at, timer, workMs, restMs } = this.progress;
      const ms = Math.min(left, remainingMs(this.progress));
      left -= ms;
      this.patch({
        at: at + ms,
        timer: { ...timer, elapsedMs: timer.elapsedMs + ms },
        ...(timer.kind === 'set' ? { workMs: workMs + ms } : { restMs: restMs + ms }),
      });
      if (remainingMs(this.progress) > 0) break;
      // Of several missed transitions, only the last is still news.
      this.moments = [];
      if (timer.kind === 'set') this.finishSet('autoCompleted');
      else this.finishRest(false);
    }
    const counting = secondsLeft() < shown && secondsLeft() <= COUNTDOWN_SECONDS;
    if (counting && this.entries.length === 0) this.note('countdown');
  }

  private wait(passed: number, since: number, backgroundTimeoutMs: number): void {
    const { timer, awaySince, pausedMs } = this.progress;
    const at = this.progress.at + passed;
    this.patch({ at, pausedMs: pausedMs + passed });
    if (awaySince !== null && at - awaySince > backgroundTimeoutMs) this.interrupt(awaySince);
    // The summary would take a longer pause for a clock that jumped.
    else if (at - timer.startedAt - timer.elapsedMs > DAY_MS) this.interrupt(since);
  }

  private startNextSet(): void {
    const { item, set } = nextPlace(this.progress) as Place;
    const timer = timerOf('set', this.items[item] as PracticeItem, this.progress.at);
    this.patch({ item, set, timer });
    this.note('setStart');
  }

  private logSet(status: SetEntry['status']): void {
    const { item, set, setsCompleted, setsSkipped } = this.progress;
    this.entries.push({ kind: 'set', item, set, ...this.span(), status });
    this.patch(
      status === 'skipped'
        ? { setsSkipped: setsSkipped + 1 }
        : { setsCompleted: setsCompleted + 1 },
    );
  }

  private end(status: 'completed' | 'interrupted'): void {
    this.entries.push({ kind: 'end', at: formatTime(this.progress.at), status });
    this.patch({ ended: status, pause: null, awaySince: null, confirmingEnd: false });
    this.note(status === 'completed' ? 'sessionComplete' : 'sessionSaved');
  }

  private span(): Pick<SetEntry, 'startedAt' | 'endedAt' | 'plannedSeconds' | 'elapsedSeconds'> {
    const { at, timer } = this.progress;
    return {
      startedAt: formatTime(timer.startedAt),
      endedAt: formatTime(at),
      plannedSeconds: timer.plannedMs / 1000,
      elapsedSeconds: timer.elapsedMs / 1000,
    };
  }
}
