import { readFileSync } from 'node:fs';
import { credentials, Metadata, type ChannelCredentials, type ChannelOptions } from '@grpc/grpc-js';
import { StartupError } from '../../startup-error.js';
import { parseEventStoreUrl } from './eventstore-url.js';

const KEEP_ALIVE_MS = 10_000;
/** Above the largest record that the server can hold, since the end of $all may be anyone's. */
const MAX_MESSAGE_BYTES = 17 * 1024 * 1024;

export interface ChannelSettings {
  /** The URL's hosts, each as `host:port`. */
  readonly seeds: readonly string[];
  /** Whether to ask the seeds who leads. A lone server may advertise an unreachable address. */
  readonly discover: boolean;
  readonly credentials: ChannelCredentials;
  readonly options: ChannelOptions;
  readonly headers: Metadata;
}

export function channelSettings(url: string): ChannelSettings {
  const parsed = parseEventStoreUrl(url);
  const tls = parsed.tls !== false;
  const headers = new Metadata();
  headers.set('connection-name', encodeURIComponent(parsed.connectionName ?? 'handz-sync'));
  // A follower may lag, and a read must see every finished append.
  headers.set('requires-leader', 'true');
  // A server without TLS checks no password, so none is sent in the clear.
  if (tls && parsed.defaultCredentials !== undefined) {
    const { username, password } = parsed.defaultCredentials;
    const token = Buffer.from(`${username}:${password}`).toString('base64');
    headers.set('authorization', `Basic ${token}`);
  }
  return {
    seeds: parsed.hosts.map(({ address, port }) => `${address}:${port}`),
    discover: parsed.dnsDiscover || parsed.hosts.length > 1,
    credentials: tls ? tlsCredentials(parsed) : credentials.createInsecure(),
    headers,
    options: {
      'grpc.keepalive_time_ms': parsed.keepAliveInterval ?? KEEP_ALIVE_MS,
      'grpc.keepalive_timeout_ms': parsed.keepAliveTimeout ?? KEEP_ALIVE_MS,
      'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
      // A new channel must dial at once, and not inherit the back-off of the one it replaces.
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_retries': 0,
      'grpc.enable_channelz': 0,
      'grpc.enable_http_proxy': 0,
      'grpc.service_config_disable_resolution': 1,
    },
  };
}

function tlsCredentials(parsed: ReturnType<typeof parseEventStoreUrl>): ChannelCredentials {
  const read = (option: 'tlsCAFile' | 'userKeyFile' | 'userCertFile'): Buffer | null => {
    const path = parsed[option];
    try {
      return path === undefined ? null : readFileSync(path);
    } catch (cause) {
      throw new StartupError(`The ${option} in EVENTSTORE_URL cannot be read.`, { cause });
    }
  };
  const files = [read('tlsCAFile'), read('userKeyFile'), read('userCertFile')] as const;
  try {
    return credentials.createSsl(...files, { rejectUnauthorized: parsed.tlsVerifyCert !== false });
  } catch (cause) {
    throw new StartupError(
      'The userCertFile and userKeyFile in EVENTSTORE_URL are not a PEM certificate and its key.',
      { cause },
    );
  }
}
