import { type DestinationStream, type Logger, pino } from 'pino';
import { SettingsError } from '../settings/errors.ts';
import { keyOf, type Settings } from '../settings/table.ts';

export interface Logs {
  /** Starting, stopping and the state of the cluster. Always on standard output, from level info. */
  readonly service: Logger;
  readonly indexing: Logger;
  readonly searching: Logger;
}

export async function openLogs(settings: Settings): Promise<Logs> {
  const output = await standardOutput();
  const { indexingLogFile, searchingLogFile } = settings;
  const indexing = indexingLogFile ? await rolledFile(settings, 'indexingLogFile') : output;
  let searching = searchingLogFile === indexingLogFile ? indexing : output;
  if (searchingLogFile && searchingLogFile !== indexingLogFile)
    searching = await rolledFile(settings, 'searchingLogFile');
  return {
    service: logger('service', 'info', output),
    indexing: logger('indexing', settings.indexingLogLevel, indexing),
    searching: logger('searching', settings.searchingLogLevel, searching),
  };
}

function logger(name: string, level: string, destination: DestinationStream): Logger {
  return pino({ name, level, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}

/** While a log can't be written, this much of it is held for later and newer lines are lost. */
const maxLength = 2 ** 20;

async function standardOutput(): Promise<DestinationStream> {
  if (!process.stdout.isTTY) return outlivingErrors(pino.destination({ dest: 1, sync: true, maxLength }));
  const { build } = await import('pino-pretty');
  return build({ sync: true, ignore: 'pid,hostname', singleLine: true, translateTime: 'SYS:HH:MM:ss' });
}

async function rolledFile(
  settings: Settings,
  name: 'indexingLogFile' | 'searchingLogFile',
): Promise<DestinationStream> {
  const { default: roll } = await import('pino-roll');
  try {
    const options = {
      frequency: 'daily',
      size: '50m',
      dateFormat: 'yyyy-MM-dd',
      mkdir: true,
      sync: true,
      maxLength,
    };
    return outlivingErrors(await roll({ file: settings[name], ...options }));
  } catch (error) {
    throw new SettingsError(`${keyOf(name)} can't be written: ${(error as Error).message}`);
  }
}

/** A full disk takes the log first, and must not take the searches with it. */
function outlivingErrors(stream: DestinationStream & NodeJS.EventEmitter): DestinationStream {
  stream.on('error', () => {});
  return stream;
}
