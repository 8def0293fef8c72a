import { gateHitEntries } from './telemetry-entry.js';

it("counts a refusal under the gate's own reason, as the client does", () => {
  const error = { code: 'LINK_CAP_REACHED', gate: 'cap' };
  const refused = { opId: 'op', status: 'rejected', error } as never;

  expect(gateHitEntries({ userId: 'ana', deviceId: null }, [refused], 0)).toMatchObject([
    { fields: { reasonCode: 'LINK_CAP_REACHED', gate: 'cap' } },
  ]);
});
