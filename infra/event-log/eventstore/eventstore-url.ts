import { createRequire } from 'node:module';
import type * as Parser from '@kurrent/kurrentdb-client/dist/Client/parseConnectionString.js';
import { StartupError } from '../../startup-error.js';

const SCHEME = /^(?:esdb|kurrentdb)(\+discover)?:\/\//;
const CREDENTIALS = /^[^:@/?]+:[^:@?]+@[^@]*$/;
const OPTIONS = [
  'tls',
  'tlsVerifyCert',
  'tlsCAFile',
  'userCertFile',
  'userKeyFile',
  'connectionName',
  'keepAliveInterval',
  'keepAliveTimeout',
  // Accepted so that a URL made for another client works. The log's guarantees fix these.
  'nodePreference',
  'defaultDeadline',
  'maxDiscoverAttempts',
  'discoveryInterval',
  'gossipTimeout',
  'throwOnAppendFailure',
].map((name) => name.toLowerCase());

/** What is wrong with a connection string, to follow the setting's name. Quotes none of it. */
export function eventStoreUrlProblem(url: string): string | undefined {
  const parsed = parse(url);
  return typeof parsed === 'string' ? parsed : undefined;
}

export function parseEventStoreUrl(url: string): Parser.ConnectionOptions {
  const parsed = parse(url);
  if (typeof parsed === 'string') throw new StartupError(`EVENTSTORE_URL ${parsed}.`);
  return parsed;
}

function parse(url: string): Parser.ConnectionOptions | string {
  const text = url.trim();
  const scheme = SCHEME.exec(text);
  if (scheme === null) {
    return 'must start with esdb://, kurrentdb://, esdb+discover:// or kurrentdb+discover://';
  }
  const rest = text.slice(scheme[0].length);
  if (rest.includes('@') && !CREDENTIALS.test(rest)) {
    return 'must give credentials as user:password@, with any other : @ or ? percent-encoded';
  }
  // The client's parser prints the whole URL, password included, when it meets an unknown option.
  const [, ...pairs] = rest.slice(rest.indexOf('@') + 1).split(/[?&]/);
  if (!pairs.every((pair) => OPTIONS.includes(pair.replace(/=.*/s, '').toLowerCase()))) {
    return 'has an unknown option; docs/eventstoredb.md lists the known ones';
  }

  const { parseConnectionString } = loadParser();
  let options: Parser.ConnectionOptions;
  try {
    // Under the scheme's old name the parser prints a deprecation notice.
    options = parseConnectionString(`kurrentdb${scheme[1] ?? ''}://${rest}`);
  } catch {
    return 'must have the form kurrentdb://[user:password@]host[:port][,host…][?option=value&…]';
  }
  const hosts = options.hosts.map((host) => ({
    ...host,
    address: host.address.replace(/\/$/, ''),
  }));
  if (hosts.some(({ address, port }) => !/^[\w.-]+$/.test(address) || port < 1 || port > 65_535)) {
    return 'must name each host by DNS name or IPv4 address, with a port from 1 to 65535';
  }
  if ((options.userCertFile === undefined) !== (options.userKeyFile === undefined)) {
    return 'must give userCertFile and userKeyFile together';
  }
  return { ...options, hosts };
}

/** The parser brings all of gRPC with it, which only a node with EVENTSTORE_URL needs. */
function loadParser(): typeof Parser {
  const load = createRequire(import.meta.url);
  return load('@kurrent/kurrentdb-client/dist/Client/parseConnectionString.js') as typeof Parser;
}
