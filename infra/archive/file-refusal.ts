import { StartupError } from '../startup-error.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'part of its path is not a folder',
  EACCES: 'this user has no permission',
  EPERM: 'this user has no permission',
  EROFS: 'its file system is read-only',
  ENOSPC: 'its disk is full',
  EDQUOT: 'its disk quota is used up',
  EFBIG: 'it is too large for its file system',
  ENAMETOOLONG: 'its path is too long',
  ELOOP: 'its links form a loop',
};

/** A `catch` callback that turns the file system's refusal into one line for the operator. */
export function fileRefusal(verb: 'read' | 'write', path: string): (error: unknown) => never {
  return (cause) => {
    const { code = '', syscall } = cause as NodeJS.ErrnoException;
    if (syscall === undefined) throw cause;
    throw new StartupError(`Cannot ${verb} ${path}: ${REASONS[code] ?? code}.`, { cause });
  };
}
