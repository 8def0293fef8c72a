import kafkajs from 'kafkajs';
import type { Admin, Kafka } from 'kafkajs';
import { stopIdleTimerSpin } from '../../../infra/kafka/kafkajs-idle-timer.js';
import { until } from '../until.js';

/** A quiet client for looking at a test broker. */
export function testClient(brokers: string, retries = 10): Kafka {
  stopIdleTimerSpin();
  return new kafkajs.Kafka({
    brokers: brokers.split(','),
    connectionTimeout: 5000,
    retry: { retries, initialRetryTime: 50, maxRetryTime: 1000 },
    logLevel: kafkajs.logLevel.NOTHING,
  });
}

export async function withAdmin<T>(client: Kafka, use: (admin: Admin) => Promise<T>): Promise<T> {
  const admin = client.admin();
  try {
    await admin.connect();
    return await use(admin);
  } finally {
    await admin.disconnect();
  }
}

/** Grants a user rights on the topics whose names start with `prefix`. */
export function allow(
  brokers: string,
  user: string,
  prefix: string,
  rights: ('WRITE' | 'CREATE')[],
) {
  const acl = rights.map((right) => ({
    resourceType: kafkajs.AclResourceTypes.TOPIC,
    resourceName: prefix,
    resourcePatternType: kafkajs.ResourcePatternTypes.PREFIXED,
    principal: `User:${user}`,
    host: '*',
    operation: kafkajs.AclOperationTypes[right],
    permissionType: kafkajs.AclPermissionTypes.ALLOW,
  }));
  return withAdmin(testClient(brokers), async (admin) => {
    await admin.createAcls({ acl });
    for (const entry of acl) {
      await until(async () => (await admin.describeAcls(entry)).resources.length, 'a right holds');
    }
  });
}
