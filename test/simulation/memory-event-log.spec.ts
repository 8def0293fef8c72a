import { describeEventLog } from '../contract/event-log-contract.js';
import { MemoryEventLog } from './memory-event-log.js';

describeEventLog("the simulation's memory", async () => {
  const log = new MemoryEventLog();
  return { connect: async () => log, dispose: async () => {} };
});
