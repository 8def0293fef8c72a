import { sessionMessages } from '../../../domain/messages/en/session.js';
import type { Message } from '../../../domain/messages/message.js';
import { stepSession, type Command, type Step } from '../../../domain/practice/session/engine.js';
import { cueOf, type CueSettings, type Moment } from '../../../domain/practice/session/moments.js';
import { isFinal, type SessionState } from '../../../domain/practice/session/session-state.js';
import { nextTickMs, promptOf } from '../../../domain/practice/session/session-view.js';
import { statusLabel, viewOf } from '../../../domain/practice/session/session-view.js';
import { DEFAULT_PRODUCT_VALUES } from '../../../domain/product-values.js';
import type { Failure } from '../api/sync.js';
import type { LiveQuery } from '../api/watchable.js';
import { fail, failureOf } from '../client-error.js';
import { productValues } from '../plan/gate-facts.js';
import type { Context } from '../screens/context.js';
import { EVERYTHING } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';
import { Turns } from '../turns.js';
import { WatchedValue } from '../watched-value.js';
import type { CurrentSession, PracticeCue } from './api.js';
import { readSaved, saveStep, type SavedSession } from './session-store.js';

/** The most of a running timer that a crash loses. */
const SAVE_EVERY_MS = 5_000;
const RETRY_SAVE_MS = 1_000;

/** Runs the signed-in user's session: one step at a time, and each on disk before it shows. */
export class SessionRunner {
  private readonly shown = new WatchedValue<CurrentSession | null | undefined>(undefined);
  private readonly listeners = new Set<(cue: PracticeCue) => void>();
  private readonly turns = new Turns();
  private userId: string | undefined;
  /** Its state runs ahead of the disk by ticks in which nothing happened. */
  private current: SavedSession | undefined;
  private values = DEFAULT_PRODUCT_VALUES;
  private savedAt = 0;
  private cancelTick: (() => void) | undefined;
  private away = false;
  private closed = false;

  readonly session: LiveQuery<CurrentSession | null> = {
    subscribe: this.shown.subscribe,
    getSnapshot: () =>
      this.userId === this.context.accounts.current?.userId ? this.shown.getSnapshot() : undefined,
  };

  constructor(
    private readonly context: Context,
    private readonly say: (message: Message) => string,
  ) {
    // A database that fails is reported by `ready`, and by the next command.
    const look = (): void => void this.inTurn(() => this.load()).catch(() => undefined);
    context.device.database.listen((topics) => topics.has(EVERYTHING) && look());
    look();
  }

  get underWay(): boolean {
    return this.current?.state.progress.ended === null;
  }

  onCue(listener: (cue: PracticeCue) => void): () => void {
    const own = (cue: PracticeCue): void => listener(cue);
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  }

  /** A command counts from when it was given, however long the database keeps it waiting. */
  send(...commands: Command[]): Promise<boolean> {
    const now = this.context.device.clock.now();
    return this.inTurn(async () => {
      let accepted = false;
      for (const command of commands) accepted = await this.step(command, now);
      return accepted;
    });
  }

  appIsIn(state: 'background' | 'foreground'): Promise<boolean> {
    this.away = state === 'background';
    return this.send(state);
  }

  /** `open` stores a new session. No other step runs meanwhile. */
  begin(open: () => Promise<[SavedSession, readonly Moment[]]>): Promise<string> {
    return this.inTurn(async () => {
      const { clock } = this.context.device;
      // The session before may still hold its last set back for an undo.
      if (!this.underWay) await this.step('background', clock.now());
      await this.readValues();
      const [saved, moments] = await open();
      // The first set starts now, and not before the wait for the server.
      const progress = { ...saved.state.progress, wall: Math.floor(clock.now()) };
      this.current = { ...saved, state: { ...saved.state, progress } };
      this.savedAt = progress.at;
      this.show(this.current.state);
      await this.cue(moments);
      if (this.away) await this.step('background', clock.now());
      return saved.id;
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cancelTick?.();
    await this.send('background');
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      await this.context.ready;
      const userId = this.context.accounts.current?.userId;
      if (userId !== this.userId || this.shown.getSnapshot() === undefined) {
        this.cancelTick?.();
        this.current = undefined;
        this.shown.set(undefined);
        this.userId = userId;
        await this.load();
      }
      return work();
    });
  }

  /** Takes up a session that a crash or a change of account has left behind. */
  private async load(): Promise<void> {
    const { userId, context } = this;
    if (this.current !== undefined && !isFinal(this.current.state)) return;
    const saved = userId && (await context.read((sql) => readSaved(sql, userId)));
    if (!saved) return this.current ? undefined : this.shown.set(null);
    await this.readValues();
    const step = this.decide(saved, 'relaunch', context.device.clock.now());
    const { entries, state, moments } = step;
    // Only what must reach the log is written, so a full disk does not hide the offer to resume.
    this.current = entries.length > 0 ? await this.save(saved, step) : { ...saved, state };
    this.show(state);
    await this.cue(moments);
  }

  private async readValues(): Promise<void> {
    this.values = await this.context.read((sql) => productValues(sql, this.userId ?? ''));
  }

  private async step(command: Command, now: number): Promise<boolean> {
    const { current } = this;
    if (current === undefined || isFinal(current.state)) return false;
    const step = this.decide(current, command, now);
    const { state, entries, moments, accepted } = step;
    const due = state.progress.at - this.savedAt >= SAVE_EVERY_MS;
    const stored = due || entries.length > 0 || (accepted && command !== 'tick');
    try {
      this.current = stored ? await this.save(current, step) : { ...current, state };
    } catch (error) {
      this.show(this.decide(current, 'tick', now).state, failureOf(error));
      throw error;
    }
    this.show(state);
    await this.cue(moments);
    return accepted;
  }

  private decide({ state }: SavedSession, command: Command, now: number): Step {
    return stepSession(state, command, now, this.values);
  }

  private async save(before: SavedSession, step: Step): Promise<SavedSession> {
    const { accounts, engine } = this.context;
    const workspace = accounts.current;
    if (workspace === undefined || workspace.userId !== this.userId) {
      fail('CANCELLED', sessionMessages.accountChanged());
    }
    const saved = await workspace.write((tx) => saveStep(tx, workspace, before, step));
    this.savedAt = step.state.progress.at;
    if (step.entries.length > 0) engine.edited();
    return saved;
  }

  private show(state: SessionState, saveError: Failure | null = null): void {
    const { clock } = this.context.device;
    const next = nextTickMs(state);
    const late = Math.max(0, clock.now() - state.progress.wall);
    const wait = next === null ? saveError && RETRY_SAVE_MS : Math.max(0, next - late);
    this.cancelTick?.();
    if (wait !== null && !this.closed) {
      this.cancelTick = clock.after(wait, () => void this.send('tick').catch(() => undefined));
    }
    const view = viewOf(state);
    const prompt = promptOf(view);
    this.shown.set({
      ...view,
      id: (this.current as SavedSession).id,
      label: this.say(statusLabel(view)),
      prompt: prompt && this.say(prompt),
      saveError,
    });
  }

  private async cue(moments: readonly Moment[]): Promise<void> {
    if (moments.length === 0 || this.listeners.size === 0) return;
    const settings = await this.context.read(async (sql, workspace) => {
      const ref = { entityType: 'settings', entityId: this.userId ?? '' };
      return workspace && (await readEntity(sql, workspace, ref)).data;
    });
    for (const moment of settings ? moments : []) {
      const { announcement, ...cue } = cueOf(moment, settings as unknown as CueSettings);
      if (announcement === null && cue.sound === null) continue;
      for (const listener of [...this.listeners]) {
        try {
          listener({ ...cue, announcement: announcement && this.say(announcement) });
        } catch (error) {
          // A screen's bug must not fail a step that is already stored.
          console.error(error);
        }
      }
    }
  }
}
