import { setTimeout as pause } from 'node:timers/promises';
import type { streams } from '../../../infra/event-log/eventstore/protocol.js';
import { Wakeup } from '../../../infra/wakeup.js';
import type { ClusterState } from './cluster-state.js';
import { NO_POSITION, type ReadReply } from './read-reply.js';
import { refusals } from './refusals.js';
import { firstIndex, type StoredEvent } from './transaction-log.js';

type Options = streams.ReadReq.Options;

const DEFAULT_WINDOW = 32;

/** Forwards from a position, inclusive. However much it skips, it sends no checkpoint. */
export async function readAll(cluster: ClusterState, options: Options, reply: ReadReply) {
  let from = startOf(cluster, options).commit;
  let left = Number(options.getCount());
  if (cluster.readDelayMs > 0) await pause(cluster.readDelayMs);
  while (reply.open) {
    const window = await nextWindow(cluster, options, from);
    for (const event of window.matches) {
      // Like the server, it notices that it has sent enough only at the next match.
      if (left-- === 0) return;
      await reply.event(event);
    }
    if (window.isLast) return;
    from = window.next;
  }
}

/** After a position, exclusive, as Enumerator.AllSubscriptionFiltered does it. */
export async function subscribeToAll(cluster: ClusterState, options: Options, reply: ReadReply) {
  const start = startOf(cluster, options);
  const wakeup = new Wakeup();
  const wake = () => wakeup.wake();
  const drop = (how: 'error' | 'end') => {
    if (how === 'error') reply.call.emit('error', refusals.notReady());
    else reply.call.end();
    wake();
  };
  cluster.counts.subscriptionsOpened++;
  cluster.subscriptions.add(drop);
  cluster.log.onWrite.add(wake);
  reply.call.on('cancelled', wake);
  try {
    await reply.confirmation();
    // 24.10.0 to 24.10.4 send this if they catch up from the start before any match (KDB-710).
    const unset = { commit: NO_POSITION, prepare: NO_POSITION };
    let checkpoint = options.getAll()?.hasStart() ? unset : start;
    let live = false;
    for (let from = start.commit; reply.open;) {
      const window = await nextWindow(cluster, options, from);
      // A catch-up checkpoint names the start of the window just read, with no prepare offset.
      const hasMoved = checkpoint === unset ? !window.isLast : from > checkpoint.commit;
      if (hasMoved && from < window.next) checkpoint = { commit: from, prepare: 0n };
      for (const event of window.matches) {
        if (event.position === start.commit && event.position <= start.prepare) continue;
        await reply.event(event);
        checkpoint = { commit: event.position, prepare: event.position };
      }
      const stray = window.isLast ? cluster.strayCheckpoint : undefined;
      if (stray !== undefined) checkpoint = { commit: stray, prepare: stray };
      if (!live || !window.isLast) await reply.checkpoint(checkpoint);
      from = window.next;
      if (!window.isLast) continue;
      if (!live) await reply.caughtUp();
      live = true;
      if (reply.open) await wakeup.sleep(60_000);
    }
  } finally {
    cluster.subscriptions.delete(drop);
    cluster.log.onWrite.delete(wake);
  }
}

function startOf({ log }: ClusterState, options: Options) {
  const position = options.getAll()?.getPosition();
  if (position === undefined) {
    return { commit: options.getAll()?.hasEnd() ? log.end : 0n, prepare: 0n };
  }
  const commit = BigInt(position.getCommitPosition());
  const prepare = BigInt(position.getPreparePosition());
  if (prepare > commit || !log.canReadFrom(commit)) throw refusals.invalidPosition();
  return { commit, prepare };
}

async function nextWindow(cluster: ClusterState, options: Options, from: bigint) {
  const filter = options.getFilter();
  const size = filter?.getMax() || DEFAULT_WINDOW;
  const prefixes = filter?.getStreamIdentifier()?.getPrefixList() ?? [''];
  const { all } = cluster.log;
  const first = firstIndex(all, ({ position }) => position >= from);
  const considered = all.slice(first, first + size);
  const isLast = first + size >= all.length;
  cluster.counts.windowsRead++;
  if (!isLast && cluster.windowMs > 0) await pause(cluster.windowMs);
  const passes = ({ stream }: StoredEvent) => prefixes.some((prefix) => stream.startsWith(prefix));
  return { matches: considered.filter(passes), next: considered.at(-1)?.end ?? from, isLast };
}
