export const HOST = '127.0.0.1';
export const ROLE = 'handz';
export const DATABASE = 'handz';

export type Settings = Record<string, string | number>;

/** Given on the command line, where they outrank anything in the cluster's own files. */
const FIXED: Settings = {
  listen_addresses: HOST,
  // A socket's path is limited to about 100 bytes, and nothing here needs one.
  unix_socket_directories: '',
  fsync: 'on',
  full_page_writes: 'on',
  synchronous_commit: 'on',
  log_destination: 'stderr',
  logging_collector: 'off',
  // For this setting LOG ranks above ERROR, whose messages quote the values that caused them.
  log_min_messages: 'log',
  log_error_verbosity: 'terse',
  log_min_error_statement: 'panic',
  log_statement: 'none',
  log_min_duration_statement: -1,
  log_parameter_max_length: 0,
  log_parameter_max_length_on_error: 0,
};

export function settingArguments(extra: Settings): string[] {
  return Object.entries({ ...extra, ...FIXED }).flatMap(([name, value]) => [
    '-c',
    `${name}=${value}`,
  ]);
}

export function connectionUrl(port: number, password: string): string {
  return `postgres://${ROLE}:${encodeURIComponent(password)}@${HOST}:${port}/${DATABASE}`;
}
