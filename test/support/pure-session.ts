import { formatMessage } from '../../domain/messages/format.js';
import type { PracticeEntry } from '../../domain/practice/entries.js';
import {
  startSession,
  stepSession,
  type Command,
  type Step,
} from '../../domain/practice/session/engine.js';
import { cueOf, type Moment } from '../../domain/practice/session/moments.js';
import type { SessionState } from '../../domain/practice/session/session-state.js';
import { viewOf } from '../../domain/practice/session/session-view.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';

export const JAB = { title: 'Jab', path: ['n1'], sets: 2, setSeconds: 300, restSeconds: 60 };
export const HOOK = { title: 'Hook', path: ['n2'], sets: 1, setSeconds: 120, restSeconds: 30 };

const ALL_ON = { haptics: true, audioCues: true, audioCountdown: true };

/** The engine with a clock, and all that it has emitted. */
export class PureSession {
  now = Date.parse('2030-03-01T12:00:00Z');
  state!: SessionState;
  readonly log: PracticeEntry[] = [];
  readonly moments: Moment[] = [];
  last!: Step;

  constructor(items = [JAB, HOOK], flowId = '00000003-0000-4000-8000-000000000000') {
    this.take(startSession({ kind: 'start', at: new Date(this.now).toISOString(), flowId, items }));
  }

  get view() {
    return viewOf(this.state);
  }

  get cues() {
    return this.moments.map((moment) => cueOf(moment, ALL_ON));
  }

  get announced() {
    return this.cues.flatMap(({ announcement }) =>
      announcement ? formatMessage(announcement) : [],
    );
  }

  do(...commands: Command[]) {
    for (const command of commands) {
      this.take(stepSession(this.state, command, this.now, DEFAULT_PRODUCT_VALUES));
    }
    return this;
  }

  /** Moves the clock, either way, and then gives one command. */
  after(seconds: number, command: Command = 'tick') {
    this.now += Math.round(seconds * 1000);
    return this.do(command);
  }

  private take(step: Step) {
    this.last = step;
    this.state = JSON.parse(JSON.stringify(step.state));
    this.log.push(...step.entries);
    this.moments.push(...step.moments);
  }
}
