import fc from 'fast-check';
import { randomUUID } from 'node:crypto';
import { newFlow, op } from '../../../test/support/ops.js';
import { PureSession } from '../../../test/support/pure-session.js';
import { PureUser } from '../../../test/support/pure-user.js';
import { COMMANDS } from './engine.js';
import { isFinal } from './session-state.js';

const item = fc.record({
  title: fc.constant('Jab'),
  path: fc.constant(['n1']),
  sets: fc.integer({ min: 1, max: 5 }),
  setSeconds: fc.constantFrom(0.0001, 1, 2.5, 7.001, 60, 300, 86_400),
  restSeconds: fc.constantFrom(0, 0.0001, 1, 2.5, 30),
});

const wait = fc.oneof(
  { weight: 12, arbitrary: fc.integer({ min: 0, max: 4000 }).map((ms) => ms / 1000) },
  { weight: 3, arbitrary: fc.constantFrom(0, 3, 60, 300, 301) },
  { weight: 1, arbitrary: fc.constantFrom(-0.5, -3600, -3e7, 43_200, 86_399, 86_400, 3e7) },
);

const command = fc.constantFrom(...COMMANDS, 'completeSet', 'undo', 'undo', 'resume', 'resume');
const plan = fc.array(item, { minLength: 1, maxLength: 4 });
const story = fc.array(fc.tuple(wait, command), { maxLength: 60, size: 'max' });

describe('any commands, under any jumps of the clock', () => {
  it('keep the actual duration equal to work plus rest plus paused', () => {
    const property = fc.property(plan, story, (items, steps) => {
      const session = new PureSession(items);
      const broken = steps
        .map(([seconds, given]) => session.after(seconds, given).view)
        .filter(({ actualMs, workMs, restMs, pausedMs, remainingMs, plannedMs }) => {
          const least = Math.min(workMs, restMs, pausedMs, remainingMs, plannedMs - remainingMs);
          return least < 0 || actualMs !== workMs + restMs + pausedMs;
        });
      expect(broken).toEqual([]);
    });
    fc.assert(property, { seed: 7, numRuns: 500 });
  });

  it("give a log that the server's rule accepts, and sums up as the engine does", () => {
    const property = fc.property(plan, story, (items, steps) => {
      const flow = newFlow();
      const user = new PureUser().given(flow);
      const session = new PureSession(items, flow.entityId);
      const ref = { entityType: 'practiceSession', entityId: randomUUID() };
      const send = ({ last: { entries } }: PureSession) =>
        entries.length > 0 && user.given(op('APPEND_LOG', ref, { payload: { entries } }));
      send(session);
      for (const [seconds, given] of steps) send(session.after(seconds, given));
      for (const given of ['requestEnd', 'confirmEnd', 'background'] as const)
        send(session.do(given));

      expect(isFinal(session.state)).toBe(true);
      const { actualMs, workMs, restMs, pausedMs, setsCompleted, setsSkipped } = session.view;
      expect(user.data(ref)).toMatchObject({
        ...{ actualMs, workMs, restMs, pausedMs, setsCompleted, setsSkipped },
        ...{ status: session.state.progress.ended, clockJumped: false },
      });
    });
    fc.assert(property, { seed: 21, numRuns: 200 });
  });
});
