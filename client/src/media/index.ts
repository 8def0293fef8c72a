import { uploadMediaSchema, type Media } from '../../../domain/media/media.js';
import { mediaMessages as say } from '../../../domain/messages/en/media.js';
import { formatMessage, worded } from '../../../domain/messages/format.js';
import { schemaError } from '../../../domain/sync/entity-validation.js';
import type { Workspace } from '../account/workspace.js';
import type { Client } from '../api/client.js';
import { ClientError, fail, withFieldAt } from '../client-error.js';
import { oncePerClient } from '../context-of.js';
import { requireShape } from '../http/answers.js';
import { checkLocally, localSnapshot } from '../plan/local-gate.js';
import { queueAction } from '../queue/actions.js';
import { readId } from '../queue/validate-save.js';
import type { Context } from '../screens/context.js';
import { readCollection } from '../screens/read-collection.js';
import type { Transaction } from '../store/local-database.js';
import { readEntity } from '../store/local-view.js';
import { hasFailed, opsOf, removeOps } from '../store/op-rows.js';
import type { FileSource, MediaLibrary, MediaOptions, PendingUpload } from './api.js';
import { collectOutcomes, mediaRef } from './attaching.js';
import { KeptFiles } from './kept-files.js';
import { readUsage, shownPending } from './media-usage.js';
import { isOffline, stateOf } from './media-views.js';
import { listPending, pendingUploads, putPending } from './pending-uploads.js';
import { unreadable } from './send-file.js';
import { Uploader } from './uploader.js';

export type * from './api.js';
export { browserFiles } from './browser-files.js';
export { expoFiles, type ExpoFileSystem } from './expo-files.js';

const TOPICS = [pendingUploads.topic, 'media'];
const PLAN_REFUSALS: unknown[] = ['PRO_REQUIRED', 'MEDIA_CAP_REACHED'];
const NO_USAGE = { usedBytes: 0, capBytes: 0, pendingBytes: 0 };

const libraryOf = oncePerClient(mediaLibrary<unknown>);

/** Call it at launch, so that uploads which an earlier run left go on. */
export function createMedia<Picked>(
  client: Client,
  { files }: MediaOptions<Picked>,
): MediaLibrary<Picked> {
  return libraryOf(client, files);
}

function mediaLibrary<Picked>(
  context: Context,
  { language }: Client,
  files: FileSource<Picked>,
): MediaLibrary<Picked> {
  const { device, engine } = context;
  const kept = new KeptFiles(files, device.database);
  const uploader = new Uploader(context, files);
  const collect = async (workspace: Workspace): Promise<void> => {
    if (await workspace.write((tx) => collectOutcomes(tx, workspace))) await kept.tidy();
  };
  followClient(context, uploader, collect, () => kept.tidy());

  return {
    videos: readCollection<Media>(context, 'media'),
    pending: context.readable<readonly PendingUpload[]>(TOPICS, [], async (sql, workspace) =>
      (await shownPending(sql, workspace)).map((pending) => {
        const { id, attachTo, name, bytes, sentBytes, error } = pending;
        const state = stateOf(
          pending,
          uploader.activeId === id,
          isOffline(engine.status.getSnapshot()),
        );
        const label = formatMessage(say[state](), language.current);
        return {
          id,
          attachTo,
          ...(name && { name }),
          bytes,
          sentBytes,
          state,
          label,
          ...(error && { error }),
        };
      }),
    ),
    usage: context.readable(TOPICS, NO_USAGE, readUsage),
    privacyNotice: () => formatMessage(say.privacy(), language.current),

    async attach(picked, target, options) {
      const workspace = await context.workspace();
      const id = device.random.uuid();
      const given = {
        uploadId: id,
        attachTo: target,
        ...(options?.name && { name: options.name }),
      };
      const parsed = uploadMediaSchema.safeParse(given);
      if (!parsed.success) {
        const { path = '', ...error } = schemaError(parsed.error, given);
        const own = path.replace('payload.', '');
        throw new ClientError({ ...error, ...withFieldAt(error, path, own), path: own });
      }
      const { attachTo, name } = parsed.data;
      if (!(await device.database.read((sql) => localSnapshot(sql, workspace))).canUploadMedia) {
        throw new ClientError({
          code: 'PRO_REQUIRED',
          ...worded(say.proRequired()),
          gate: 'paywall',
        });
      }
      const bytes = await files.size(picked).catch(unreadable);
      if (!(bytes > 0)) fail('FILE_UNREADABLE', say.emptyFile());
      // One that is over the cap is kept too, and goes on when the user has made room.
      await kept.keep(picked, id, () =>
        workspace.write((tx) =>
          putPending(tx, workspace.userId, { id, attachTo, name, bytes, sentBytes: 0 }),
        ),
      );
      engine.owe();
      return id;
    },

    async remove(given) {
      const id = readId(given);
      await context.change((tx, workspace) => removeVideo(tx, workspace, id));
      uploader.abort(id);
      await kept.tidy();
      engine.owe();
    },

    async uploadNow() {
      const workspace = await context.workspace();
      const synced = await engine.now();
      if (!synced.ok) return synced;
      const sent = await uploader.run(workspace, true);
      const attached = await engine.now();
      return sent.ok ? attached : sent;
    },

    async playback(id) {
      const answer = await context.send({
        path: `/v1/media/${readId(id)}/playback`,
        method: 'POST',
      });
      requireShape(answer, { path: 'string', expiresAt: 'string' });
      const { path, expiresAt } = answer as { path: string; expiresAt: string };
      return { url: context.options.url + path, expiresAt };
    },
  };
}

async function removeVideo(tx: Transaction, workspace: Workspace, id: string): Promise<void> {
  const { userId } = workspace;
  const ref = mediaRef(id);
  const pending = await pendingUploads.get(tx, userId, id);
  // A video that a restored server has lost is only its refused op, which a deletion would wait for.
  await removeOps(tx, pending ? [] : (await opsOf(tx, userId, ref)).filter(hasFailed));
  // An op that is queued may have reached the server already, so a deletion follows it.
  if ((pending?.opId && !pending.cancelled) || (await readEntity(tx, workspace, ref)).data) {
    await queueAction(tx, workspace, {
      ...ref,
      opType: 'DELETE',
      optimistic: null,
      dependsOn: ref,
    });
  }
  if (pending) await putPending(tx, userId, { ...pending, cancelled: true });
}

/** After an upgrade, or once there is room, as far as this device can tell. */
async function unblock(tx: Transaction, workspace: Workspace): Promise<void> {
  for (const pending of await listPending(tx, workspace.userId)) {
    if (!pending.blocked || !PLAN_REFUSALS.includes(pending.error?.code)) continue;
    const { allowed } = await checkLocally(tx, workspace, {
      action: 'upload',
      bytes: pending.bytes,
    });
    if (allowed) await putPending(tx, workspace.userId, { ...pending, blocked: false });
  }
}

function followClient(
  { device: { hooks, database }, engine, ready }: Context,
  uploader: Uploader,
  collect: (workspace: Workspace) => Promise<void>,
  tidy: () => Promise<void>,
): void {
  hooks.afterSync.add(async (run, workspace) => {
    if (workspace === undefined) return;
    const all = await run.read((sql) => listPending(sql, workspace.userId));
    if (all.length === 0) return;
    await collect(workspace);
    await run.write((tx) => unblock(tx, workspace));
    uploader.resume(workspace);
  });
  hooks.appState.add((state) =>
    state === 'background' ? uploader.stop() : Promise.resolve(uploader.wake()),
  );
  hooks.beforeLogOut.add(() => uploader.stop());
  hooks.afterClear.add(tidy);
  hooks.beforeClose.add(() => uploader.close());
  let offline = isOffline(engine.status.getSnapshot());
  engine.status.subscribe(() => {
    const was = offline;
    offline = isOffline(engine.status.getSnapshot());
    if (offline !== was) database.announce(pendingUploads.topic);
  });
  ready.then(tidy, () => undefined);
}
