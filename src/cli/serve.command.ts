import { Command, Option } from 'commander';
import { systemClock } from '../../infra/clock.js';
import { ROLES, type Role } from '../settings/settings.js';
import type { RunningNode } from '../start-node.js';
import { limitHeapGrowth } from './limit-heap-growth.js';
import { loadSettings } from './load-settings.js';
import { announceServer } from './remote/locate-server.js';

export function serveCommand(): Command {
  const role = new Option(
    '--role <role>',
    'answer requests, run projections and reactors, or both',
  );
  return new Command('serve')
    .description('start a node')
    .addOption(role.choices(ROLES).default('all'))
    .action((options: { role: Role }) => serve(options.role));
}

async function serve(role: Role): Promise<void> {
  // Schemas made from here on are compiled when first used, which makes validation several times faster.
  await import('zod/compile');
  const settings = await loadSettings();
  const { createLogger } = await import('../platform/create-logger.js');
  const logger = createLogger(settings.logLevel);
  // The handlers stay for good: under npm, one Ctrl-C arrives twice.
  const signalled = new Promise<string>((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve(signal));
  });
  const { startNode } = await import('../start-node.js');
  const node = await startNode({ settings, role, clock: systemClock, logger });
  limitHeapGrowth();
  const isOwnServer = settings.databaseUrl === undefined && role !== 'worker';
  const withdraw = isOwnServer ? await announceServer(settings.dataDir, node.url) : undefined;
  process.stdout.write(`${banner(node, role).join('\n')}\n`);

  logger.info({ signal: await signalled }, 'stopping');
  await withdraw?.();
  await node.stop();
  logger.info({}, 'stopped');
}

function banner({ url, adminTokenPath, notes }: RunningNode, role: Role): string[] {
  const lines =
    role === 'worker'
      ? [`  Health:       ${url}/health/ready`]
      : [
          `  API:          ${url}`,
          `  API docs:     ${url}/docs`,
          `  Console:      ${url}/console`,
          `  Admin token:  ${adminTokenPath ?? 'as set in HANDZ_ADMIN_TOKEN'}`,
        ];
  return [`Handz Sync is ready${role === 'all' ? '' : ` as ${role}`}.`, ...lines, ...notes];
}
