import { pino, type DestinationStream } from 'pino';
import type { Logger } from '../../infra/logger.js';
import type { Settings } from '../settings/settings.js';

/** One JSON object on each line. */
export function createLogger(
  level: Settings['logLevel'],
  destination: DestinationStream = standardOutput(),
): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}

const ignore = (): void => undefined;

/** Pino's own writer retries for ever once a terminal has closed. This one drops the line. */
function standardOutput(): DestinationStream {
  return process.stdout.off('error', ignore).on('error', ignore);
}
