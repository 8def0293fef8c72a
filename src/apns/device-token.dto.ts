import { Matches } from 'class-validator';
import { requestMessages } from '../../domain/messages/en/request.js';
import { carrying } from '../../domain/messages/field-problem.js';
import { isTimeZone } from '../../domain/time/zone.js';
import { PUSH_ENVIRONMENTS, type PushEnvironment } from '../../infra/apns/push-gateway.js';
import { PERMISSIONS, type Permission } from '../../infra/apns/token-store.js';
import { Field, Satisfies, WordField } from '../http/dto-fields.js';

/** Apple's are 32 bytes on devices and longer in a simulator, and it promises no length. */
const TOKEN = /^([0-9a-f]{2}){16,200}$/;

export class PushTokenDto {
  @Field(
    { description: 'The APNs device token, in hexadecimal.', example: 'a1b2c3d4'.repeat(8) },
    { type: String, minLength: 32, maxLength: 400 },
    [Matches(TOKEN, { message: carrying(requestMessages.deviceToken) })],
    (raw) => (typeof raw === 'string' ? raw.trim().toLowerCase() : raw),
  )
  token!: string;

  @WordField(PUSH_ENVIRONMENTS, {
    optional: true,
    description: '`sandbox` for a build run from Xcode. Default `production`.',
  })
  environment: PushEnvironment = 'production';

  @WordField(PERMISSIONS, {
    optional: true,
    description: 'A device that is `denied` gets only silent pushes. Default `unknown`.',
  })
  permission: Permission = 'unknown';

  @Field(
    { optional: true, description: 'For quiet hours and daily caps.', example: 'Europe/Dublin' },
    { type: String },
    [Satisfies(requestMessages.timeZone, isTimeZone)],
  )
  timeZone?: string;
}
