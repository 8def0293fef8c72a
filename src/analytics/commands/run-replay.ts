import { replay, type FeedSource } from '../../../domain/analytics/replay/replay.js';
import { readKafkaSettings } from '../../../infra/kafka/kafka-settings.js';
import { CommandError, EXIT } from '../../cli/exit-codes.js';
import { AdminApi } from '../../cli/remote/admin-api.js';
import { locateServer, type ServerFlags } from '../../cli/remote/locate-server.js';
import { printable } from '../../cli/table.js';
import { readExport } from '../files/read-export.js';
import { checkRecord } from '../files/record-schema.js';
import { standardOutput } from './export-target.js';
import { loadReducer } from './load-reducer.js';
import { readCounter } from './read-counter.js';
import { selectionOf, type SelectionFlags } from './selection-flags.js';
import { serverPages } from './server-feed.js';

export interface ReplayFlags extends SelectionFlags, ServerFlags {
  readonly file?: string;
  readonly kafka?: true;
  readonly json?: true;
}

export async function runReplay(module: string, flags: ReplayFlags): Promise<void> {
  const selection = selectionOf(flags);
  const reducer = await loadReducer(module);
  const source = await sourceOf(flags);
  const counter = readCounter();
  let isEmpty = true;
  const read: FeedSource['read'] = (part, take) =>
    source.read(part, (record) => {
      if ((record.oplogId === null) === (part === 'telemetry')) counter.add(1);
      isEmpty = false;
      take(record);
    });
  const result = await replay({ ...source, read }, reducer, selection).finally(() =>
    counter.stop(),
  );
  if (isEmpty) process.stderr.write('The source holds no records.\n');
  await standardOutput().write(`${asJson(result, flags.json ? 0 : 2)}\n`);
}

async function sourceOf(flags: ReplayFlags): Promise<FeedSource> {
  if (flags.file !== undefined) return fileSource(flags.file);
  if (flags.kafka) return kafkaSource();
  const api = new AdminApi(await locateServer(flags, process.env));
  return {
    async read(part, take) {
      for await (const page of serverPages(api, { part })) page.forEach((record) => take(record));
    },
  };
}

function fileSource(path: string): FeedSource {
  return {
    async read(_, take) {
      for await (const record of readExport(path)) take(record);
    },
    outOfOrder({ eventId }) {
      const advice = 'Sort the file by oplogId and then telemetryId, or export it again.';
      const problem = `In ${path}, event ${eventId} comes after a later one of its user.`;
      throw new CommandError(`${problem} ${advice}`, EXIT.usage);
    },
  };
}

async function kafkaSource(): Promise<FeedSource> {
  const settings = readKafkaSettings(process.env);
  if (settings === undefined) throw new CommandError('--kafka needs KAFKA_BROKERS.', EXIT.usage);
  const { TopicReader } = await import('../../../infra/kafka/topic-reader.js');
  const unreadable = (error: Error & { code?: string }): never => {
    if (error.name !== 'KafkaError') throw error;
    throw new CommandError(
      `Cannot read the topic ${settings.topic}: ${error.code}.`,
      EXIT.unreachable,
    );
  };
  const topic = await TopicReader.open(settings).catch(unreadable);
  if (topic.hasExpired) {
    process.stderr.write(
      "The topic's oldest records have expired, so the result leaves them out.\n",
    );
  }
  return {
    read: (_, take) =>
      topic
        .read((text, place) => {
          const record = checkRecord(parsed(text));
          if (typeof record !== 'string') return take(record);
          throw new CommandError(`The message at ${place} is no record: ${printable(record)}.`);
        })
        .catch(unreadable),
  };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** JSON would show a map or a set as `{}`. */
function asJson(result: unknown, indent: number): string {
  const plain = (_: string, value: unknown): unknown => {
    const kind = Object.prototype.toString.call(value);
    if (kind === '[object Map]') return Object.fromEntries(value as Map<string, unknown>);
    if (kind === '[object Set]') return [...(value as Set<unknown>)];
    return typeof value === 'bigint' ? String(value) : value;
  };
  try {
    return JSON.stringify(result ?? null, plain, indent);
  } catch (error) {
    throw new CommandError(`The result is not JSON: ${(error as Error).message.split('\n')[0]}.`);
  }
}
