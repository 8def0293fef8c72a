import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import { noticeMessages } from '../../domain/messages/en/notice.js';
import type { Channel } from '../../domain/notices/channel.js';
import {
  composeNotice,
  noticeId,
  type NoticeRequest,
  type Target,
} from '../../domain/notices/compose-notice.js';
import { decidePublication } from '../../domain/notices/decide-notice.js';
import { NOTICE_LIMITS } from '../../domain/notices/notice-limits.js';
import type { Notice } from '../../domain/notices/notice.js';
import { addresses } from '../../domain/notices/shown-notices.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { deviceKinds, listDevices } from '../../infra/devices/presence-store.js';
import { findUser } from '../../infra/identity/user-store.js';
import { findChannel } from '../../infra/notices/channel-store.js';
import { insertNotice, listNotices, nextSequence } from '../../infra/notices/notice-store.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { StarterCatalog } from '../catalog/starter-catalog.js';
import { Problem } from '../http/problem.js';
import { Decisions } from '../platform/decisions.js';

export interface Publication {
  readonly status: 'queued' | 'duplicate';
  readonly id: string;
  readonly sent: number;
}

export class PublishNotice extends Command<Publication> {
  constructor(
    readonly channel: string,
    readonly request: NoticeRequest,
  ) {
    super();
  }
}

/** The log comes first and the row last. Both go by the notice's id, so a retry finishes the work. */
@CommandHandler(PublishNotice)
export class PublishNoticeHandler implements ICommandHandler<PublishNotice> {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly starter: StarterCatalog,
    private readonly clock: Clock,
  ) {}

  async execute({ channel: name, request }: PublishNotice): Promise<Publication> {
    const { knex } = this.database;
    const now = this.clock.now();
    const target = await this.withUser(request.target, now);
    const id = noticeId(name, target, request.messageId);
    const [earlier] = await listNotices(knex, { id, limit: 1 });
    const { userId } = target;
    if (earlier !== undefined) {
      // A backup reads the log before the tables, so a restore can have the row and not the event.
      if (!earlier.withdrawnAt && Date.parse(earlier.notice.expiresAt) > now) {
        await this.append(userId ?? CATALOG_STREAM, id, earlier.notice);
      }
      return { status: 'duplicate', id, sent: earlier.sent };
    }

    const channel = usableChannel(await findChannel(knex, name), name, target);
    checkExpiry(request.expiresAt, now);
    const devices = userId === undefined ? [] : await listDevices(knex, now, { userId });
    const sequence = await nextSequence(knex, now);
    const draft = composeNotice(channel, { ...request, target }, devices, { now, sequence });
    const notice = await this.append(userId ?? CATALOG_STREAM, id, draft);
    const sent =
      userId === undefined
        ? await this.countEveryone(channel, notice, now)
        : devices.filter((device) => device.signedIn && addresses(notice, device)).length;
    const isNew = await insertNotice(knex, { id, target, sent, notice });
    return { status: isNew ? 'queued' : 'duplicate', id, sent };
  }

  private async append(userId: string, id: string, draft: Notice): Promise<Notice> {
    // The starter set goes only into a catalog that has never held anything.
    if (userId === CATALOG_STREAM) await this.starter.ensure();
    const { notice, fullAt } = await this.heads.write(userId, (state) =>
      decidePublication(this.decisions.context(state, { userId, deviceId: null }), id, draft),
    );
    if (fullAt === undefined) return notice;
    throw new Problem('TOO_MANY_NOTICES', noticeMessages.full({ max: fullAt }));
  }

  private async countEveryone({ delivery }: Channel, notice: Notice, now: number): Promise<number> {
    return (await deviceKinds(this.database.knex, now))
      .filter((kind) => addresses(notice, kind))
      .reduce((sum, { count, online }) => sum + (delivery === 'kept' ? count : online), 0);
  }

  /** Clients choose device ids, so one that several accounts use is never guessed at. */
  private async withUser({ userId, deviceId }: Target, now: number): Promise<Target> {
    const { knex } = this.database;
    if (userId !== undefined && (await findUser(knex, { id: userId })) === undefined) {
      throw new Problem('NOT_FOUND', accountMessages.noSuchUser());
    }
    if (deviceId === undefined) return { userId };
    const known = await listDevices(knex, now, { userId, deviceId });
    const [device, other] = known.length > 1 ? known.filter(({ signedIn }) => signedIn) : known;
    if (known.length === 0) throw new Problem('NOT_FOUND', accountMessages.noSuchDevice());
    if (device !== undefined && other === undefined) return { userId: device.userId, deviceId };
    throw Problem.invalid({ path: 'target.deviceId', message: noticeMessages.sharedDevice() });
  }
}

function usableChannel(channel: Channel | undefined, name: string, { userId }: Target): Channel {
  if (channel === undefined) throw new Problem('NOT_FOUND', noticeMessages.noSuchChannel({ name }));
  if (!channel.enabled) throw new Problem('CHANNEL_OFF');
  if (channel.devices === 'all' || userId !== undefined) return channel;
  throw Problem.invalid({ path: 'target', message: noticeMessages.latestOfEveryone() });
}

function checkExpiry(expiresAt: number | undefined, now: number): void {
  const { longestDays: days } = NOTICE_LIMITS;
  if (expiresAt === undefined || (expiresAt > now && expiresAt <= now + days * DAY_MS)) return;
  const path = 'expiresAt';
  throw Problem.invalid({ path, message: noticeMessages.expiry({ path, days }) });
}
