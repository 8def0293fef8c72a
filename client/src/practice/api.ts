import type { GateAnswer } from '../../../domain/entitlements/gate.js';
import type { PracticeEntry, PracticeItem } from '../../../domain/practice/entries.js';
import type { Gameplan } from '../../../domain/practice/gameplan.js';
import type { Maintenance } from '../../../domain/practice/maintenance.js';
import type { PlannedSession } from '../../../domain/practice/planned-session.js';
import type { PracticeSession } from '../../../domain/practice/practice-session.js';
import type { ReminderState } from '../../../domain/practice/reminder-state.js';
import type { Cue } from '../../../domain/practice/session/moments.js';
import type { SessionView } from '../../../domain/practice/session/session-view.js';
import type { Streak } from '../../../domain/practice/streak.js';
import type { PracticeTotals } from '../../../domain/practice/totals.js';
import type { Collection, ReadonlyCollection, Singleton } from '../api/collection.js';
import type { Failure } from '../api/sync.js';
import type { LiveQuery, Readable } from '../api/watchable.js';

export type PracticeSource =
  | { readonly flowId: string; readonly inboxItemId?: undefined }
  | { readonly inboxItemId: string; readonly flowId?: undefined };

export type StartRequest = PracticeSource & { readonly items: readonly PracticeItem[] };

/** `credits` are those left this month, or null on a plan that needs none. */
export type StartAnswer = GateAnswer & { readonly credits: number | null };

export interface CurrentSession extends SessionView {
  /** Also its id in the history. */
  readonly id: string;
  /** For a screen reader, when the user asks for the status. */
  readonly label: string;
  /** The question or the banner to show. */
  readonly prompt: string | null;
  /** The last save failed. The timer goes on, and the next save that works catches up. */
  readonly saveError: Failure | null;
}

export type PracticeCue = Omit<Cue, 'announcement'> & { readonly announcement: string | null };

/** Resolves once the step is saved: to false if the command did not fit the session's state. */
export type SessionCommand = () => Promise<boolean>;

export interface History extends ReadonlyCollection<PracticeSession> {
  /** From the device if it ran the session or has read it before, and otherwise from the server. */
  timeline(id: string): Promise<readonly PracticeEntry[]>;
}

export interface Practice {
  /** What `start` would say, by what the device knows. */
  canStart(source: PracticeSource): Promise<StartAnswer>;
  /** Answers the session's id once its first set runs. */
  start(request: StartRequest): Promise<string>;
  /** Null when there is none. One that has ended stays until the next start. */
  readonly session: LiveQuery<CurrentSession | null>;
  /** A session is under way, even if it is paused. It changes less often than `session`. */
  readonly running: Readable<boolean>;
  /** Returns a function that stops listening. */
  onCue(listener: (cue: PracticeCue) => void): () => void;

  readonly completeSet: SessionCommand;
  readonly undo: SessionCommand;
  readonly skipSet: SessionCommand;
  readonly skipRest: SessionCommand;
  readonly addSet: SessionCommand;
  readonly pause: SessionCommand;
  readonly resume: SessionCommand;
  readonly requestEnd: SessionCommand;
  readonly cancelEnd: SessionCommand;
  readonly confirmEnd: SessionCommand;
  /** Declines to resume after a crash. What was done stays in the history, as interrupted. */
  readonly discard: SessionCommand;

  /** Newest first, unsent sessions included. */
  readonly history: History;
  readonly stats: Readable<PracticeTotals>;
  readonly streak: Readable<Streak>;
  readonly maintenance: Readable<Maintenance>;
  readonly gameplans: Collection<Gameplan>;
  readonly plannedSessions: Collection<PlannedSession>;
  readonly reminderState: Singleton<ReminderState>;
}
