import { firstZone } from '../../../domain/time/zone.js';
import type { Workspace } from '../account/workspace.js';
import type { Context } from '../screens/context.js';
import type { Sql } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';

/** The zone whose calendar days count: the user's setting, else the device's. */
export async function readZone(context: Context, sql: Sql, workspace: Workspace): Promise<string> {
  const ref = { entityType: 'settings', entityId: workspace.userId };
  const { data } = await readEntity(sql, workspace, ref);
  const system = new Intl.DateTimeFormat().resolvedOptions().timeZone;
  return firstZone(data?.timeZone, context.options.device?.timeZone, system);
}
