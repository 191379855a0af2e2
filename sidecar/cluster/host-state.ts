export interface HostState {
  /** Without credentials. */
  readonly url: string;
  readonly state: 'up' | 'down';
  /** Its part of the requests, from 0 to 1. */
  readonly share: number;
  readonly origin: 'configured' | 'sniffed';
  /** Why it is down. */
  readonly reason?: string;
}
