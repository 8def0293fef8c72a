import type { SqlValue } from '../sql-driver.js';
import type { DriverErrorCode } from '../driver-error.js';

export type WasmCall =
  | { kind: 'open'; file: string }
  | { kind: 'query'; file: string; sql: string; params: readonly SqlValue[] }
  | { kind: 'close'; file: string };

export interface WasmRequest {
  id: number;
  call: WasmCall;
}

export type WasmReply =
  | { id: number; rows: unknown[] }
  | { id: number; error: { message: string; code?: DriverErrorCode } };

/** Either end of the channel: a `Worker`, a worker's global scope or a `MessagePort`. */
export interface MessageEndpoint {
  postMessage(message: unknown): void;
  addEventListener(type: 'message' | 'error', listener: (event: object) => void): void;
}
