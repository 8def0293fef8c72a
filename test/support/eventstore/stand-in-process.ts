import { forkHost, nextMessage, stopHost } from './host-process.js';
import type { StandIn, StandInOptions } from './stand-in.js';

export type StandInProcess = {
  readonly [Key in keyof StandIn]: StandIn[Key] extends (...parameters: infer P) => infer R
    ? (...parameters: P) => Promise<Awaited<R>>
    : StandIn[Key];
};

/** A stand-in in a process of its own, with the same methods, all of them asynchronous. */
export async function startStandInProcess(options: StandInOptions = {}): Promise<StandInProcess> {
  const host = forkHost('stand-in-host.ts');
  // One command at a time, so that each answer belongs to the last command sent.
  let previous: Promise<unknown> = nextMessage(host);
  const command = (method: string, ...parameters: unknown[]) => {
    const answered = previous.then(async () => {
      const answer = nextMessage<{ result?: unknown; error?: unknown }>(host);
      host.send([method, parameters]);
      const { result, error } = await answer;
      if (error !== undefined) throw error;
      return result;
    });
    previous = answered.catch(() => undefined);
    return answered;
  };

  const stop = () => stopHost(host);
  const facts = await command('start', options).catch(async (error: unknown) => {
    await stop();
    throw error;
  });
  // With a `then` of its own, the proxy would be taken for a promise.
  const own: Record<string, unknown> = { ...(facts as object), stop, then: undefined };
  return new Proxy(own, {
    get: (_, key: string) => (key in own ? own[key] : command.bind(undefined, key)),
  }) as StandInProcess;
}
