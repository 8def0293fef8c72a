import { HOOK, JAB, PureSession } from '../../../test/support/pure-session.js';
import { formatMessage } from '../../messages/format.js';
import { foldEntries } from '../fold-entries.js';
import { cueOf } from './moments.js';
import { isFinal, MAX_SETS } from './session-state.js';
import { nextTickMs, promptOf, statusLabel } from './session-view.js';

const kinds = (list: readonly { kind: string }[]) => list.map(({ kind }) => kind);
const resting = () => new PureSession().after(300);

describe('a set', () => {
  it('completes by itself when its timer reaches zero, and the rest begins', () => {
    const session = new PureSession().after(299);
    expect(session.view).toMatchObject({ status: 'RUNNING_SET', remainingMs: 1000 });
    expect(nextTickMs(session.state)).toBe(1000);
    session.after(1);
    expect(session.view).toMatchObject({ status: 'RESTING', remainingMs: 60_000, canUndo: false });
    expect(session.log[1]).toEqual({
      ...{ kind: 'set', item: 0, set: 0, status: 'autoCompleted' },
      ...{ startedAt: '2030-03-01T12:00:00.000Z', endedAt: '2030-03-01T12:05:00.000Z' },
      ...{ plannedSeconds: 300, elapsedSeconds: 300 },
    });
  });

  it('can be completed early, and its unused time is not carried on', () => {
    const session = new PureSession().after(120, 'completeSet');
    expect(session.view).toMatchObject({ status: 'RESTING', remainingMs: 60_000, canUndo: true });
    session.after(60);
    expect(session.log[1]).toMatchObject({ status: 'completed', elapsedSeconds: 120 });
    expect(session.view).toMatchObject({ remainingMs: 300_000, current: { set: 2, sets: 2 } });
  });

  it('is skipped with its time kept, and does not count as completed', () => {
    const session = new PureSession().after(10, 'skipSet');
    expect(session.log[1]).toMatchObject({ status: 'skipped', elapsedSeconds: 10 });
    expect(session.view).toMatchObject({ status: 'RESTING', setsCompleted: 0, setsSkipped: 1 });
  });

  it('leads straight to the next when there is no rest', () => {
    const session = new PureSession([{ ...JAB, restSeconds: 0 }]).after(300);
    expect(session.view).toMatchObject({ status: 'RUNNING_SET', current: { set: 2 } });
    expect(kinds(session.log)).toEqual(['start', 'set']);
  });

  it('can be added to the item just drilled, even in the rest after its last set', () => {
    const session = new PureSession().after(670);
    expect(session.view.next).toMatchObject({ title: 'Hook' });
    session.do('addSet', 'skipRest');
    expect(session.view.current).toMatchObject({ title: 'Jab', set: 3, sets: 3 });
  });

  it('cannot be added to a full item or a full session, whose log then just fits', () => {
    expect(new PureSession([{ ...JAB, sets: 1000 }]).do('addSet').last.accepted).toBe(false);
    const sets = [MAX_SETS - 4000, 1000, 1000, 1000, 1000];
    const full = new PureSession(sets.map((count) => ({ ...JAB, sets: count })));
    expect(full.do('addSet').last.accepted).toBe(false);
    expect(foldEntries(null, full.after(MAX_SETS * 360).log).setsCompleted).toBe(MAX_SETS);
  });
});

describe('undoing an early completion', () => {
  it('returns to the time that was left, and leaves no trace in the log', () => {
    const session = new PureSession().after(120, 'completeSet').after(3, 'undo');
    expect(session.view).toMatchObject({
      ...{ status: 'RUNNING_SET', remainingMs: 180_000, setsCompleted: 0, canUndo: false },
      ...{ workMs: 120_000, restMs: 0, pausedMs: 3000 },
    });
    expect(kinds(session.log)).toEqual(['start']);
  });

  it('is too late after three seconds', () => {
    const session = new PureSession().after(120, 'completeSet').after(3.001, 'undo');
    expect(session.last.accepted).toBe(false);
    expect(session.view).toMatchObject({ status: 'RESTING', setsCompleted: 1 });
    expect(kinds(session.log)).toEqual(['start', 'set']);
  });

  it('brings back a session whose last set was completed by accident', () => {
    const session = new PureSession([HOOK]).after(20, 'completeSet');
    expect(session.view.status).toBe('ENDED_COMPLETED');
    expect([isFinal(session.state), nextTickMs(session.state)]).toEqual([false, 3001]);
    session.after(1, 'undo');
    expect(session.view).toMatchObject({ status: 'RUNNING_SET', remainingMs: 100_000 });
  });

  it('also takes back a short rest that ran out meanwhile', () => {
    const session = new PureSession([{ ...JAB, restSeconds: 1 }]).after(5, 'completeSet');
    session.after(2).do('undo');
    expect(session.view).toMatchObject({ remainingMs: 295_000, current: { set: 1 } });
    expect(kinds(session.log)).toEqual(['start']);
  });

  it('outlasts a second tap of the same button, but not another command', () => {
    const session = new PureSession().after(5, 'completeSet').do('completeSet');
    expect(session.view.canUndo).toBe(true);
    expect(session.do('skipRest').view.canUndo).toBe(false);
    expect(kinds(session.log)).toEqual(['start', 'set', 'rest']);
  });
});

describe('a rest', () => {
  it('starts the next set when it runs out', () => {
    const session = resting().after(59).after(1);
    expect(session.view).toMatchObject({ status: 'RUNNING_SET', current: { item: 1, set: 2 } });
    expect(session.log[2]).toMatchObject({ kind: 'rest', elapsedSeconds: 60, skipped: false });
  });

  it('can be skipped, and is recorded so', () => {
    const session = resting().after(7, 'skipRest');
    expect(session.view).toMatchObject({ status: 'RUNNING_SET', remainingMs: 300_000 });
    expect(session.log[2]).toMatchObject({ plannedSeconds: 60, elapsedSeconds: 7, skipped: true });
  });
});

describe('a pause', () => {
  it('stops the timer, which goes on from the same time', () => {
    const session = new PureSession().after(100, 'pause').after(500, 'completeSet');
    expect(session.view).toMatchObject({ status: 'PAUSED', pausedBy: 'user', keepAwake: false });
    expect(nextTickMs(session.state)).toBeNull();
    session.do('resume');
    expect(session.view).toMatchObject({ remainingMs: 200_000, keepAwake: true });
    expect(resting().do('pause', 'resume').view.status).toBe('RESTING');
  });

  it('is part of the actual duration', () => {
    const session = new PureSession([HOOK]).after(50, 'pause').after(30, 'resume').after(70);
    const durations = { actualMs: 150_000, workMs: 120_000, restMs: 0, pausedMs: 30_000 };
    expect(session.view).toMatchObject(durations);
    expect(foldEntries(null, session.log)).toMatchObject(durations);
  });

  it('ends the session where it began, once it has lasted a day', () => {
    const session = new PureSession().after(100, 'pause').after(86_401, 'resume');
    expect(session.view).toMatchObject({ status: 'ENDED_INTERRUPTED', actualMs: 100_000 });
  });
});

describe('leaving the app', () => {
  it('pauses the session, which waits with its timer unchanged', () => {
    const session = new PureSession().after(100, 'background').after(300, 'foreground');
    expect(session.view).toMatchObject({ pausedBy: 'background', remainingMs: 200_000 });
    expect(promptOf(session.view)?.key).toBe('practiceSession.pausedWhileAway');
    expect(session.after(1000).view.status).toBe('PAUSED');
  });

  it.each(['foreground', 'relaunch'] as const)(
    'for over five minutes saves it as interrupted at %s, as of when the user left',
    (back) => {
      const session = new PureSession().after(100, 'background').after(200, 'background');
      session.after(101, back);
      expect(session.view).toMatchObject({ status: 'ENDED_INTERRUPTED', actualMs: 100_000 });
      expect(session.log[2]).toMatchObject({ kind: 'end', at: '2030-03-01T12:01:40.000Z' });
    },
  );
});

describe('a crash', () => {
  it('runs no timer meanwhile, and offers to resume', () => {
    const session = new PureSession().after(100).after(3600, 'relaunch');
    expect(promptOf(session.view)?.key).toBe('practiceSession.offerResume');
    expect(session.do('resume').view).toMatchObject({
      status: 'RUNNING_SET',
      remainingMs: 200_000,
    });
  });

  it('keeps what was done when the rest is discarded', () => {
    const session = resting().after(10).after(3600, 'relaunch').do('discard');
    const summary = { status: 'interrupted', setsCompleted: 1, actualMs: 310_000 };
    expect(foldEntries(null, session.log)).toMatchObject(summary);
    expect(resting().do('pause', 'discard').view.status).toBe('PAUSED');
  });

  it('does not lose a set that could still have been undone', () => {
    const session = new PureSession([HOOK]).after(20, 'completeSet').after(1, 'relaunch');
    expect(kinds(session.log)).toEqual(['start', 'set', 'end']);
  });
});

describe('the end', () => {
  it('comes with the last set of the last item, with no rest after it', () => {
    const session = new PureSession().after(839).after(1);
    expect(session.view).toMatchObject({ status: 'ENDED_COMPLETED', next: null, setsCompleted: 3 });
    expect(kinds(session.log)).toEqual(['start', 'set', 'rest', 'set', 'rest', 'set', 'end']);
  });

  it('takes a confirmation, and is then an interruption that keeps the work so far', () => {
    const session = new PureSession().after(40, 'confirmEnd');
    session.do('requestEnd', 'cancelEnd', 'confirmEnd', 'requestEnd');
    expect(session.view).toMatchObject({ status: 'RUNNING_SET', confirmingEnd: true });
    expect(session.do('confirmEnd').view.status).toBe('ENDED_INTERRUPTED');
    expect(foldEntries(null, session.log)).toMatchObject({ status: 'interrupted', workMs: 40_000 });
  });
});

describe('the clock', () => {
  it('is caught up with over several transitions, each at its own time', () => {
    const session = new PureSession().after(730);
    expect(session.view).toMatchObject({ remainingMs: 110_000, current: { title: 'Hook' } });
    const ends = session.log.slice(1).map((entry) => entry['endedAt'].slice(11, 16));
    expect(ends).toEqual(['12:05', '12:06', '12:11', '12:12']);
    expect(kinds(session.last.moments)).toEqual(['restEnd', 'setStart']);
    expect(session.after(1e6).view).toMatchObject({ remainingMs: 0, actualMs: 840_000 });
  });

  it('takes nothing back when it is set back', () => {
    const session = new PureSession().after(100).after(-3600).after(10);
    expect(session.view).toMatchObject({ remainingMs: 190_000, actualMs: 110_000 });
  });
});

describe('key moments', () => {
  const everySecond = () => {
    const session = new PureSession([{ ...HOOK, sets: 2, setSeconds: 10, restSeconds: 5 }]);
    for (let second = 0; second < 30; second++) session.after(0.5).after(0.5);
    return session;
  };

  it('are announced once each, and the seconds between them never', () => {
    expect(everySecond().announced).toEqual([
      'Practice has begun. Hook, set 1 of 2.',
      'Set complete',
      'Rest for 5 seconds. Next: Hook.',
      'The rest is over.',
      'Hook, set 2 of 2.',
      'Set complete',
      'Session complete',
    ]);
  });

  it('have a haptic when a set starts or completes, and tick the last three seconds', () => {
    const { cues, moments } = everySecond();
    const felt = kinds(cues.filter(({ haptic }) => haptic));
    expect(felt).toEqual(['setComplete', 'setStart', 'setComplete']);
    const ticks = moments.filter(({ kind }) => kind === 'countdown').map(({ seconds }) => seconds);
    expect(ticks).toEqual([3, 2, 1, 3, 2, 1, 3, 2, 1]);
  });

  it("follow the user's settings, except for announcements", () => {
    const quiet = { haptics: false, audioCues: false, audioCountdown: false };
    const cues = everySecond().moments.map((moment) => cueOf(moment, quiet));
    expect(cues.filter(({ haptic, sound }) => haptic ?? sound)).toEqual([]);
    expect(cues.filter(({ announcement }) => announcement)).toHaveLength(7);
  });

  it('leave the path, the counters and the time to the status label', () => {
    expect(formatMessage(statusLabel(resting().after(59).view))).toBe(
      'Resting. Jab, item 1 of 2, set 1 of 2. 1 second to go.',
    );
  });
});
