import type { Push, PushAddress, PushGateway, PushOutcome } from '../../infra/apns/push-gateway.js';
import { dropDeadToken } from '../../infra/apns/token-store.js';
import type { Logger } from '../../infra/logger.js';
import type { Sql } from '../../infra/postgres/database.js';

export interface Recipient extends PushAddress {
  readonly sessionId: string;
  readonly registeredAt: Date;
}

/** Sends one push to one device, and drops the token if APNs says that it is dead. */
export class Courier {
  constructor(
    private readonly gateway: PushGateway,
    private readonly sql: Sql,
    private readonly logger: Logger,
  ) {}

  async send(to: Recipient, push: Push): Promise<PushOutcome> {
    const outcome = await this.gateway.send(to, push);
    if (outcome.kind === 'sent') return outcome;
    const { sessionId, environment } = to;
    const fields = { sessionId, environment, pushType: push.type, reason: outcome.reason };
    if (outcome.kind === 'gone') {
      await dropDeadToken(this.sql, to.token, outcome.since ?? to.registeredAt.getTime());
      if (outcome.reason === 'BadDeviceToken') {
        this.logger.warn(fields, 'push token dropped; it may be for the other environment');
      } else {
        this.logger.info(fields, 'push token is dead');
      }
    } else {
      this.logger.warn(fields, outcome.kind === 'retry' ? 'push not sent' : 'push refused');
    }
    return outcome;
  }
}
