import { open, type FileHandle } from 'node:fs/promises';
import { CommandError, EXIT } from '../../cli/exit-codes.js';
import { LONGEST_RECORD } from '../files/json-objects.js';

export interface Target {
  /** The last whole line of a file that is being resumed. */
  readonly lastLine?: string;
  /** False once the reader, such as `head`, has had enough. */
  write(text: string): Promise<boolean>;
  close(): Promise<void>;
}

export function standardOutput(): Target {
  // The callback below is told too.
  const ignore = (): void => undefined;
  process.stdout.on('error', ignore);
  return {
    write: (text) =>
      new Promise((resolve, reject) => {
        process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
          if (error && error.code !== 'EPIPE') reject(cannotWrite('the output', error));
          else resolve(!error);
        });
      }),
    close: () => Promise.resolve(),
  };
}

/** `resumeIf` is how the file must start, if it is to be added to. */
export async function exportFile(path: string, resumeIf?: string): Promise<Target> {
  const fail = (error: NodeJS.ErrnoException): never => {
    if (error.code !== 'EEXIST') throw cannotWrite(path, error);
    throw new CommandError(`${path} exists. Add to it with --resume, or name another.`, EXIT.usage);
  };
  const file = await open(path, resumeIf === undefined ? 'wx' : 'a+').catch(fail);
  try {
    const last = resumeIf === undefined ? undefined : await lastLine(file, path, resumeIf);
    let { size } = await file.stat();
    const write = async (text: string): Promise<boolean> => {
      // A timer may start a second export before this one has ended, and both have the same records.
      if ((await file.stat()).size !== size) {
        throw new CommandError(`Something else is writing to ${path}, so this export has stopped.`);
      }
      size += Buffer.byteLength(text);
      return file.appendFile(text).then(() => true, fail);
    };
    return { lastLine: last, write, close: () => file.close() };
  } catch (error) {
    await file.close();
    throw error;
  }
}

/** Drops the part of a line that a killed export has left. */
async function lastLine(
  file: FileHandle,
  path: string,
  start: string,
): Promise<string | undefined> {
  const { size } = await file.stat();
  const textAt = async (position: number, length: number): Promise<string> =>
    (await file.read(Buffer.alloc(length), 0, length, position)).buffer.toString('latin1');
  if (!start.startsWith(await textAt(0, Math.min(size, start.length)))) {
    throw new CommandError(`${path} is not as an export in this format left it.`, EXIT.usage);
  }
  const length = Math.min(size, 2 * LONGEST_RECORD);
  const lines = (await textAt(size - length, length)).split('\n');
  await file.truncate(size - (lines.pop() ?? '').length);
  return lines.findLast((line) => line.trim() !== '')?.trim();
}

function cannotWrite(name: string, { code }: NodeJS.ErrnoException): CommandError {
  return new CommandError(`Cannot write ${name}: ${code}.`);
}
