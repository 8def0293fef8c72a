import { cleanJson } from '../../domain/json/clean-json.js';
import { formatPath, type JsonObject } from '../../domain/json/json-value.js';
import { utf8Length } from '../../domain/json/utf8-length.js';
import { noticeMessages } from '../../domain/messages/en/notice.js';
import { compareVersions } from '../../domain/notices/app-version.js';
import type { NoticeRequest } from '../../domain/notices/compose-notice.js';
import { NOTICE_LIMITS } from '../../domain/notices/notice-limits.js';
import { Problem } from '../http/problem.js';
import type { PublishNoticeDto } from './notices.dto.js';

/** Checks what no single field's rule can. */
export function noticeRequest(body: PublishNoticeDto): NoticeRequest {
  const { messageId, expiresAt, platforms, minAppVersion, maxAppVersion } = body;
  const { userId, deviceId, everyone = false } = body.target;
  if (everyone === ((userId ?? deviceId) !== undefined)) {
    throw Problem.invalid({ path: 'target', message: noticeMessages.target({ path: 'target' }) });
  }
  if (compareVersions(minAppVersion ?? '', maxAppVersion ?? '') > 0) {
    throw Problem.invalid({ path: 'minAppVersion', message: noticeMessages.versionOrder() });
  }
  const bounds = { expiresAt, platforms, minAppVersion, maxAppVersion };
  return { messageId, target: { userId, deviceId }, payload: readPayload(body.payload), ...bounds };
}

function readPayload(raw: JsonObject): JsonObject {
  const { payloadBytes: max, payloadDepth } = NOTICE_LIMITS;
  const cleaned = cleanJson(raw, payloadDepth);
  if (!cleaned.ok) {
    const path = formatPath(['payload', ...cleaned.path]);
    throw Problem.invalid({ path, message: cleaned.problem({ path }) });
  }
  const bytes = utf8Length(JSON.stringify(cleaned.value));
  if (bytes <= max) return cleaned.value as JsonObject;
  const path = 'payload';
  throw Problem.invalid({ path, message: noticeMessages.payloadTooLarge({ path, bytes, max }) });
}
