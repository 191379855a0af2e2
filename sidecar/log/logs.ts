import { resolve } from 'node:path';
import { type DestinationStream, type Logger, pino } from 'pino';
import { SettingsError } from '../settings/errors.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import { openDestination } from './destination.ts';
import { RollingFile } from './rolling-file.ts';

export interface Logs {
  /** Starting, stopping and the state of the cluster. Always on standard output, from level info. */
  readonly service: Logger;
  readonly indexing: Logger;
  readonly searching: Logger;
}

export async function openLogs(settings: Settings): Promise<Logs> {
  const output = await standardOutput();
  /** Two logs that name one file share it, or each would rename it under the other. */
  const files = new Map<string, RollingFile>();
  const destinationOf = (name: 'indexingLogFile' | 'searchingLogFile'): DestinationStream => {
    if (!settings[name]) return output;
    const path = resolve(settings[name]);
    try {
      const file = files.get(path) ?? new RollingFile(path);
      files.set(path, file);
      return file;
    } catch (error) {
      throw new SettingsError(`${keyOf(name)} can't be written: ${(error as Error).message}`);
    }
  };
  return {
    service: logger('service', 'info', output),
    indexing: logger('indexing', settings.indexingLogLevel, destinationOf('indexingLogFile')),
    searching: logger('searching', settings.searchingLogLevel, destinationOf('searchingLogFile')),
  };
}

function logger(name: string, level: string, destination: DestinationStream): Logger {
  return pino({ name, level, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}

/** Readable lines on a terminal, and JSON elsewhere. */
async function standardOutput(): Promise<DestinationStream> {
  if (!process.stdout.isTTY) return openDestination(1);
  const { build } = await import('pino-pretty');
  return build({ sync: true, ignore: 'pid,hostname', singleLine: true, translateTime: 'SYS:HH:MM:ss' });
}
