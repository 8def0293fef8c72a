import type { JsonObject } from '../../json/json-value.js';
import { outlineMessages } from '../../messages/en/outline.js';
import type { Message } from '../../messages/message.js';
import { validateEntity } from '../../sync/entity-validation.js';
import { opError, type OpError } from '../../sync/op.js';
import { flowType, type Flow } from '../flow.js';

export type EditResult =
  { readonly ok: true; readonly flow: Flow } | { readonly ok: false; readonly error: OpError };

/** Checks schema, size and graph as a push does, so that a bad edit fails now and not at sync. */
export function edited(flow: Flow): EditResult {
  const checked = validateEntity(flowType, flow as JsonObject);
  return checked.ok ? { ok: true, flow: checked.data as Flow } : checked;
}

/** `path` names the argument of the edit that is at fault. */
export function refused(path: 'nodeId' | 'edgeId' | 'direction', message: Message): EditResult {
  return { ok: false, error: opError('INVALID_OP', message, { path }) };
}

export const NO_SUCH_NODE = refused('nodeId', outlineMessages.noSuchStep());
export const NO_SUCH_EDGE = refused('edgeId', outlineMessages.noSuchSequence());
