/** The data folder can't be used as it is. The message tells the operator what to do. */
export class JournalRefusedError extends Error {}

export type Unavailability = 'queue_full' | 'disk_full' | 'disk_failed' | 'shutting_down';

/** Nothing was written, and the same write may succeed later. */
export class JournalUnavailableError extends Error {
  readonly code: Unavailability;

  constructor(code: Unavailability, message: string) {
    super(message);
    this.code = code;
  }
}

export function shuttingDown(): JournalUnavailableError {
  return new JournalUnavailableError('shutting_down', 'The sidecar is shutting down. Send this again.');
}
