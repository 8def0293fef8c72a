import { pino, type DestinationStream } from 'pino';
import type { Logger } from '../../infra/logger.js';
import type { Settings } from '../settings/settings.js';

/** One JSON object on each line. */
export function createLogger(level: Settings['logLevel'], destination?: DestinationStream): Logger {
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}
