// A process that uses a log and closes it when told to, and must then end by itself.
import { once } from 'node:events';
import { EventStoreEventLog } from '../../../infra/event-log/eventstore/eventstore-event-log.js';
import { silentLogger } from '../silent-logger.js';

const told = once(process, 'message');
process.send?.('ready');
const [url] = (await told) as [string];
const log = new EventStoreEventLog({ url, logger: silentLogger });
log.follow(() => undefined);
void log.identity().catch(() => undefined);
await once(process, 'disconnect');
await log.close();
