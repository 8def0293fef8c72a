import { formatMessage } from '../../../domain/messages/format.js';
import type { Command } from '../../../domain/practice/session/engine.js';
import type { Client } from '../api/client.js';
import { oncePerClient } from '../context-of.js';
import type { Practice, SessionCommand } from './api.js';
import { createHistory } from './history.js';
import { createProgress } from './progress.js';
import { SessionRunner } from './session-runner.js';
import { SessionStarter } from './session-starter.js';
import { isRunning, RUNNING_TOPIC } from './session-store.js';
import { checkStart } from './start-gate.js';

export type * from './api.js';
export type { PracticeEntry, PracticeItem } from '../../../domain/practice/entries.js';
export type { Gameplan } from '../../../domain/practice/gameplan.js';
export type { Maintenance } from '../../../domain/practice/maintenance.js';
export type { PlannedSession } from '../../../domain/practice/planned-session.js';
export type { PracticeSession } from '../../../domain/practice/practice-session.js';
export type { ReminderState } from '../../../domain/practice/reminder-state.js';
export type { Streak } from '../../../domain/practice/streak.js';
export type { PracticeTotals } from '../../../domain/practice/totals.js';

/** Call it at launch, so that a session which a crash left behind is found. */
export const createPractice: (client: Client) => Practice = oncePerClient((context, client) => {
  const { hooks } = context.device;
  const runner = new SessionRunner(context, (message) =>
    formatMessage(message, client.language.current),
  );
  const starter = new SessionStarter(context, runner);
  const command =
    (name: Command): SessionCommand =>
    () =>
      runner.send(name);

  hooks.afterSync.add(async (_run, workspace) => workspace && starter.resendLateStarts(workspace));
  hooks.appState.add((state) => runner.appIsIn(state));
  // Leaving closes an undo, so that the last sync has the whole session.
  hooks.beforeLogOut.add(() => runner.send('requestEnd', 'confirmEnd', 'background'));
  hooks.beforeClose.add(() => runner.close());

  return {
    canStart: (source) => context.read((sql, workspace) => checkStart(sql, workspace, source)),
    start: (request) => starter.start(request),
    session: runner.session,
    running: context.readable([RUNNING_TOPIC], false, (sql, { userId }) => isRunning(sql, userId)),
    onCue: (listener) => runner.onCue(listener),
    completeSet: command('completeSet'),
    undo: command('undo'),
    skipSet: command('skipSet'),
    skipRest: command('skipRest'),
    addSet: command('addSet'),
    pause: command('pause'),
    resume: command('resume'),
    requestEnd: command('requestEnd'),
    cancelEnd: command('cancelEnd'),
    confirmEnd: command('confirmEnd'),
    discard: command('discard'),
    history: createHistory(context),
    ...createProgress(context),
    gameplans: client.collection('gameplan'),
    plannedSessions: client.collection('plannedSession'),
    reminderState: client.singleton('reminderState'),
  };
});
