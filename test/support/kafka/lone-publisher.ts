// A process with nothing but a publisher, for tests of what one leaves running.
// It publishes once, reports how often it wakes while it idles, closes, and must then exit.
import { createHook } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import { KafkaPublisher } from '../../../infra/kafka/kafka-publisher.js';
import { silentLogger } from '../silent-logger.js';

const [broker = '', topic = ''] = process.argv.slice(2);
const publisher = new KafkaPublisher({ brokers: [broker], topic }, silentLogger);
await publisher.publish([{ key: 'ada', value: '1', headers: {} }]);

let wakeUps = 0;
const hook = createHook({ before: () => void wakeUps++ }).enable();
await pause(500);
hook.disable();

// Closing in the middle of a request is the hard case.
const interrupted = publisher.publish([{ key: 'ada', value: '2', headers: {} }]).catch(() => {});
await new Promise(setImmediate);
await publisher.close();
await interrupted;
await new Promise(setImmediate);
const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
console.log(JSON.stringify({ wakeUps, timers }));
