import { pino } from 'pino';

/** While a log can't be written, this much of it is held for later, and newer lines are lost. */
const MAX_HELD_BYTES = 2 ** 20;

/** Opens a file or a file descriptor for synchronous writes. It throws if it can't, but a failed write never does. */
export function openDestination(dest: string | number): ReturnType<typeof pino.destination> {
  const destination = pino.destination({ dest, sync: true, mkdir: true, maxLength: MAX_HELD_BYTES });
  // A full disk stops the log, and must not stop the searches too.
  destination.on('error', () => {});
  return destination;
}
