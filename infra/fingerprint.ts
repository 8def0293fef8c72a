import { hash } from 'node:crypto';
import type { Hash } from '../domain/sync/parse-op.js';

/** The first 132 bits of SHA-256. Receipts store it for good, so it never changes. */
export const fingerprint: Hash = (text) => hash('sha256', text, 'base64url').slice(0, 22);
