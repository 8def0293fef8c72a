declare module 'express-pouchdb' {
  import type { Server } from 'node:http';

  export default function expressPouchDB(
    pouch: unknown,
    options: { mode: 'minimumForPouchDB' },
  ): { listen(port: number, host: string, ready: () => void): Server };
}

// The published types redeclare Node's Buffer, which breaks the server's own sources.
declare module 'pouchdb-node' {
  export default class PouchDB<Doc> {
    static defaults(options: { prefix: string }): unknown;
    constructor(path: string);
    replicate: { from(url: string, options: { batch_size: number }): Promise<unknown> };
    info(): Promise<{ doc_count: number }>;
    allDocs(options: { include_docs: true }): Promise<{ rows: { id: string; doc: Doc }[] }>;
    post(doc: Doc): Promise<unknown>;
    destroy(): Promise<void>;
  }
}
