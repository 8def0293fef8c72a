import { IsObject } from 'class-validator';
import type { JsonObject } from '../../domain/json/json-value.js';
import { fieldMessages } from '../../domain/messages/en/field.js';
import { noticeMessages } from '../../domain/messages/en/notice.js';
import { carrying, withParams } from '../../domain/messages/field-problem.js';
import { VERSION_BOUND } from '../../domain/notices/app-version.js';
import {
  CHANNEL_NAME,
  DELIVERIES,
  DEVICE_CHOICES,
  type Channel,
} from '../../domain/notices/channel.js';
import { NOTICE_LIMITS } from '../../domain/notices/notice-limits.js';
import { PRINTABLE } from '../accounts/accounts.dto.js';
import {
  Field,
  FlagField,
  NestedField,
  Satisfies,
  TextField,
  TimeField,
  UuidField,
  WholeField,
  WordField,
  type FieldOptions,
} from '../http/dto-fields.js';
import { ListQuery } from '../http/list-cursor.js';

const matches =
  (pattern: RegExp) =>
  (value: unknown): boolean =>
    typeof value === 'string' && pattern.test(value);

function ChannelField(options: FieldOptions = {}): PropertyDecorator {
  const rule = Satisfies(noticeMessages.channelName, matches(CHANNEL_NAME));
  return Field({ example: 'general', ...options }, { type: String, pattern: CHANNEL_NAME.source }, [
    rule,
  ]);
}

function VersionField(description: string): PropertyDecorator {
  const rule = Satisfies(noticeMessages.version, matches(VERSION_BOUND));
  return Field({ optional: true, description }, { type: String, pattern: VERSION_BOUND.source }, [
    rule,
  ]);
}

const isPlatformList = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.length <= NOTICE_LIMITS.platforms &&
  value.every(matches(/^[^\p{C},]{1,64}$/u));

export class ChannelParams {
  @ChannelField()
  name!: string;
}

export class ChannelDto {
  @FlagField({ optional: true, description: 'Off refuses new notices. Default true.' })
  enabled?: boolean;

  @WordField(DELIVERIES, {
    optional: true,
    description: 'Default `kept`, for offline devices too.',
  })
  delivery?: Channel['delivery'];

  @WholeField(1, NOTICE_LIMITS.backlog, {
    optional: true,
    nullable: true,
    description: 'Show only the newest so many. Default null, for all.',
  })
  backlog?: number | null;

  @WordField(DEVICE_CHOICES, { optional: true, description: 'Default `all`.' })
  devices?: Channel['devices'];
}

class TargetDto {
  @UuidField({ optional: true })
  userId?: string;

  @UuidField({ optional: true })
  deviceId?: string;

  @FlagField({ optional: true })
  everyone?: boolean;
}

export class PublishNoticeDto {
  /** Room for a payload that is indented or escaped. */
  static readonly maxBytes: number = 64 * 1024;

  @ChannelField()
  channel!: string;

  @TextField(1, 200, { description: 'Publishing it again to one channel and target does nothing.' })
  messageId!: string;

  @NestedField(TargetDto)
  target!: TargetDto;

  @Field(
    { description: `At most ${NOTICE_LIMITS.payloadBytes} bytes as JSON.` },
    { type: Object },
    [IsObject({ message: carrying(fieldMessages.object) })],
  )
  payload!: JsonObject;

  @TimeField({ optional: true, description: `Default ${NOTICE_LIMITS.defaultDays} days from now.` })
  expiresAt?: number;

  @Field({ optional: true, example: ['ios'] }, { type: [String] }, [
    Satisfies(
      withParams(noticeMessages.platforms, { max: NOTICE_LIMITS.platforms }),
      isPlatformList,
    ),
  ])
  platforms?: string[];

  @VersionField('The lowest version that shows it.')
  minAppVersion?: string;

  @VersionField('The highest version that shows it.')
  maxAppVersion?: string;
}

export class PublishedQuery extends ListQuery {
  @ChannelField({ optional: true })
  channel?: string;

  @UuidField({ optional: true, description: 'Only those to this user, or to a device of theirs.' })
  userId?: string;
}

export class NoticesQuery extends ListQuery {
  @PRINTABLE
  @TextField(1, 64, {
    optional: true,
    description: 'In place of the one that the server last heard.',
  })
  appVersion?: string;
}
