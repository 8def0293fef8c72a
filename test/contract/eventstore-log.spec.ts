import { createTestLog } from '../support/test-log.js';
import { describeEventLog } from './event-log-contract.js';

describeEventLog('EventStoreDB', createTestLog);
