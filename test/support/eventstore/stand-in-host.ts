// Keeps one stand-in for stand-in-process.ts, until its parent lets go of it or dies.
import { StandIn, type StandInOptions } from './stand-in.js';

type Method = (...parameters: unknown[]) => unknown;

let standIn: StandIn;

async function run(method: string, parameters: unknown[]) {
  if (method !== 'start') return (standIn[method as keyof StandIn] as Method)(...parameters);
  standIn = await StandIn.start(parameters[0] as StandInOptions);
  return { url: standIn.url, addresses: standIn.addresses };
}

process.on('disconnect', () => process.exit());
process.on('message', ([method, parameters]: [string, unknown[]]) => {
  run(method, parameters).then(
    (result) => process.send?.({ result }),
    (error: unknown) => process.send?.({ error }),
  );
});
process.send?.('ready');
