import { CommandError, EXIT } from '../exit-codes.js';
import type { AdminApi } from '../remote/admin-api.js';

/** All of the server's for none. A wrong name stops the command before it has started anything. */
export async function projectionNames(api: AdminApi, given: readonly string[]): Promise<string[]> {
  const known = (await api.list<{ name: string }>('/projections')).items.map(({ name }) => name);
  if (given.every((name) => known.includes(name)))
    return [...new Set(given.length > 0 ? given : known)];
  throw new CommandError(`The projections are ${known.join(', ')}.`, EXIT.usage);
}
