import * as z from 'zod';
import { uuidField } from '../../sync/field-schemas.js';

const text = z.string();

const move = z.object({
  id: text,
  name: text,
  notes: text.optional(),
  tags: z.array(text).optional(),
  links: z.array(text).optional(),
  /** In an inbox item, a default move has this and its name, and is not copied by a save. */
  catalogId: uuidField.optional(),
});

const flow = z.object({
  name: text,
  notes: text.optional(),
  rootNodeId: text.optional(),
  nodes: z.array(
    z.object({ id: text, moveId: text, x: z.number().optional(), y: z.number().optional() }),
  ),
  edges: z.array(
    z.object({ id: text, from: text, to: text, label: text.optional(), notes: text.optional() }),
  ),
});

/** All that leaves an account when a flow is shared. Its ids mean nothing outside it. */
export const sharedFlowSchema = z.object({
  flow,
  moves: z.array(move),
  sender: z.object({ displayName: text.nullable() }),
});

export type SharedFlow = z.infer<typeof sharedFlowSchema>;
export type SharedMove = SharedFlow['moves'][number];
export type FlowSnapshot = Omit<SharedFlow, 'sender'>;
