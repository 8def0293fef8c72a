import apn from '@parse/node-apn';
import { NO_ANSWER, outcomeOf } from './apns-outcome.js';
import type { ApnsSettings } from './apns-settings.js';
import type {
  Push,
  PushAddress,
  PushEnvironment,
  PushGateway,
  PushOutcome,
} from './push-gateway.js';

const ANSWER_TIMEOUT_MS = 10_000;

interface Connection {
  readonly provider: apn.Provider;
  /** Destroys its socket, which the library's own shutdown would wait for. */
  readonly cut: AbortController;
  /** Ends each send that is under way. */
  readonly sends: Set<(outcome: PushOutcome) => void>;
}

/** One connection to each environment, opened by the first push that needs it. */
export class ApnsGateway implements PushGateway {
  private readonly current = new Map<PushEnvironment, Connection>();
  private readonly open = new Set<Connection>();
  private closed = false;

  constructor(
    private readonly settings: ApnsSettings,
    private readonly timeoutMs: number = ANSWER_TIMEOUT_MS,
  ) {}

  async send(to: PushAddress, push: Push): Promise<PushOutcome> {
    const outcome = await this.sendOnce(to, push);
    // By now the library has signed a new provider token.
    const signedAgain = outcome.kind === 'retry' && outcome.reason === 'ExpiredProviderToken';
    return signedAgain ? this.sendOnce(to, push) : outcome;
  }

  close(): void {
    this.closed = true;
    for (const connection of this.open) this.end(connection);
  }

  private async sendOnce({ token, environment }: PushAddress, push: Push): Promise<PushOutcome> {
    if (this.closed) return NO_ANSWER;
    const connection = this.current.get(environment) ?? this.connect(environment);
    const outcome = await new Promise<PushOutcome>((resolve) => {
      const finish = (result: PushOutcome): void => {
        clearTimeout(timer);
        connection.sends.delete(finish);
        resolve(result);
      };
      const timer = setTimeout(finish, this.timeoutMs, NO_ANSWER);
      connection.sends.add(finish);
      connection.provider.send(this.notification(push), token).then(
        ({ failed: [failure] }) => finish(failure ? outcomeOf(failure) : { kind: 'sent' }),
        () => finish(NO_ANSWER),
      );
    });
    // The library would go on using a connection that has died without closing.
    if (outcome === NO_ANSWER && this.current.get(environment) === connection) {
      this.current.delete(environment);
    }
    if (this.current.get(environment) !== connection && connection.sends.size === 0) {
      this.end(connection);
    }
    return outcome;
  }

  private notification({ type, payload, collapseId, expiresAt }: Push): apn.Notification {
    return new apn.Notification({
      topic: this.settings.bundleId,
      pushType: type,
      priority: type === 'alert' ? 10 : 5,
      collapseId,
      expiry: Math.floor(expiresAt / 1000),
      rawPayload: payload,
    });
  }

  private connect(environment: PushEnvironment): Connection {
    const { teamId, keyId, privateKey, server, authority } = this.settings;
    const cut = new AbortController();
    const options = {
      token: { teamId, keyId, key: privateKey.export({ type: 'pkcs8', format: 'pem' }) },
      production: environment === 'production',
      ...(server && { address: server.host, port: server.port }),
      ...(authority !== undefined && { ca: [authority] }),
      // Its own retries come at once, where Apple asks for a wait.
      connectionRetryLimit: 0,
      requestTimeout: this.timeoutMs,
      // The library hands its options on to the socket.
      signal: cut.signal,
    };
    const connection: Connection = { provider: new apn.Provider(options), cut, sends: new Set() };
    this.current.set(environment, connection);
    this.open.add(connection);
    return connection;
  }

  private end(connection: Connection): void {
    if (!this.open.delete(connection)) return;
    for (const finish of connection.sends) finish(NO_ANSWER);
    void connection.provider.shutdown();
    connection.cut.abort();
  }
}
