import { Deployment } from '../support/deployment.js';
import { createTestLog } from '../support/test-log.js';
import { describeEventLog } from './event-log-contract.js';

describeEventLog('EventStoreDB', createTestLog);

describe('HANDZ_TEST_EVENTSTORE_URL', () => {
  afterEach(() => jest.restoreAllMocks());

  it.each([
    ['', 'PostgreSQL'],
    ['kurrentdb://localhost:2113?tls=false', 'EventStoreDB'],
  ])('set to "%s" puts a deployment that names no log on %s', (url, logKind) => {
    jest.replaceProperty(process, 'env', { ...process.env, HANDZ_TEST_EVENTSTORE_URL: url });

    expect(new Deployment().logKind).toBe(logKind);
  });
});
