import { usageMessages } from '../../domain/messages/en/usage.js';
import type { Client } from './api/client.js';
import { fail } from './client-error.js';
import type { Context } from './screens/context.js';

const contexts = new WeakMap<Client, Context>();

export function withContext(context: Context, client: Client): Client {
  contexts.set(client, context);
  return client;
}

/** How an entry of its own, such as `handz-sync-client/practice`, reaches inside a client. */
export function contextOf(client: Client): Context {
  return contexts.get(client) ?? fail('INVALID_OPTION', usageMessages.notAClient(), 'client');
}

/** Makes a feature's factory give one object for each client, so that its hooks are added once. */
export function oncePerClient<T, Rest extends unknown[]>(
  create: (context: Context, client: Client, ...rest: Rest) => T,
): (client: Client, ...rest: Rest) => T {
  const made = new WeakMap<Client, T>();
  return (client, ...rest) => {
    if (!made.has(client)) made.set(client, create(contextOf(client), client, ...rest));
    return made.get(client) as T;
  };
}
