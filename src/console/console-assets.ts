import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { consoleMessages } from '../../domain/messages/en/console.js';
import { Problem } from '../http/problem.js';

const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.woff2': 'font/woff2',
};

export interface Asset {
  readonly type: string;
  readonly bytes: Buffer;
}

export interface BuiltConsole {
  readonly page: Buffer;
  readonly assets: ReadonlyMap<string, Asset>;
}

/** Reads the built console once, whole, so that no request ever names a path on disk. */
@Injectable()
export class ConsoleAssets {
  private built: Promise<BuiltConsole> | undefined;

  read(): Promise<BuiltConsole> {
    return (this.built ??= readBuilt().catch(() => {
      this.built = undefined;
      throw new Problem('UNAVAILABLE', consoleMessages.notBuilt());
    }));
  }
}

async function readBuilt(): Promise<BuiltConsole> {
  // By package.json's `imports`, which lead to dist from the sources and from the build alike.
  const page = createRequire(import.meta.url).resolve('#console');
  const folder = join(dirname(page), 'assets');
  const assets = new Map<string, Asset>();
  for (const name of await readdir(folder)) {
    const type = TYPES[extname(name)];
    if (type !== undefined) assets.set(name, { type, bytes: await readFile(join(folder, name)) });
  }
  return { page: await readFile(page), assets };
}
