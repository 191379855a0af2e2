import type { ErrorCode } from '../api/errors.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { JournalUnavailableError } from '../journal/errors.ts';
import { InvalidProductError } from '../product/errors.ts';
import { keyOf } from '../settings/table.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../store/errors.ts';
import { UnknownCharsetError } from '../text/decoder.ts';
import { MalformedJsonError } from '../text/json.ts';

/** Stands for a cause that may name the cluster's addresses. */
export const WITHHELD_CAUSE = "The cause is in the sidecar's log, and is told to a request that has a key.";

/** A failure that the caller is told of, by a code of the API and a message. */
export class ServiceError extends Error {
  readonly code: ErrorCode;
  /** More members for the reply. */
  details: object = {};
  /** Sent in place of a message that only the log may have. */
  publicMessage: string | undefined;

  constructor(code: ErrorCode, message: string) {
    // This is an answer and not a bug, so it needs no stack trace. That makes it cheap, which matters under overload.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
    this.code = code;
  }
}

export function invalidQuery(message: string): ServiceError {
  return new ServiceError('invalid_query', message);
}

export function tooSlow(timeoutMs: number): ServiceError {
  return new ServiceError(
    'client_timeout',
    `The body took longer than the ${timeoutMs} ms that ${keyOf('clientTimeoutMs')} allows.`,
  );
}

/** The most that an operation takes at once, for a caller that can stop reading there. */
export interface SizeLimit {
  readonly maxBytes: number;
  tooLarge(): Error;
}

/** What to tell the caller of an error from any layer below. It gives nothing for an error that is a bug. */
export function serviceErrorOf(error: unknown): ServiceError | undefined {
  if (error instanceof ServiceError) return error;
  const code = codeOf(error);
  return code && new ServiceError(code, (error as Error).message);
}

function codeOf(error: unknown): ErrorCode | undefined {
  if (error instanceof InvalidBasketError || error instanceof InvalidProductError) return error.code;
  if (error instanceof JournalUnavailableError) return error.code;
  if (error instanceof MalformedJsonError) return 'malformed_json';
  if (error instanceof UnknownCharsetError) return 'unknown_charset';
  if (error instanceof StoreTimeoutError) return 'store_timeout';
  if (error instanceof StoreFailedError) return 'store_failed';
  if (error instanceof StoreUnreadableError) return 'store_unreadable';
  return undefined;
}
