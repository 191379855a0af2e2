// The time at which changes are accepted. Beside a cluster it decides which of two changes wins, so it must not jump
// when the machine's clock does. It runs on the monotonic clock, and only a check against the cluster sets it.
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';

/** A larger step of the machine's clock is a jump, or a sleep that the monotonic clock has missed. */
const MAX_STEP_MS = 500;

/** What must be added to `performance.now` to give the machine's time. */
export function systemOffset(): number {
  return Date.now() - performance.now();
}

export interface ClockReading {
  readonly time: number;
  /** Two readings with the same `boot` come from one monotonic clock, even if the sidecar was restarted in between. */
  readonly boot: string;
  /** The time that this reading gives to the start of the monotonic clock. */
  readonly bootTime: number;
  readonly isProvisional: boolean;
}

/** Only Linux names its boots. Elsewhere each start of the sidecar counts as one. */
function bootId(): string {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  } catch {
    return randomUUID();
  }
}

export class JournalClock {
  /** Whether it has ever been set. */
  hasBeenChecked = false;
  readonly #boot = bootId();
  /** How long the monotonic clock had run when `performance.now` was 0. */
  readonly #origin = Number(process.hrtime.bigint()) / 1e6 - performance.now();
  #offset: number;
  /** The machine's offset at the last check, until its clock jumps. */
  #checkedAgainst: number | undefined;

  /** @param lastKnownTime a machine that starts before this has lost its time */
  constructor(lastKnownTime = 0) {
    this.#offset = Math.max(systemOffset(), lastKnownTime - performance.now());
  }

  /** What it adds to `performance.now`. */
  get offset(): number {
    return this.#offset;
  }

  /** False at the start and after a jump of the machine's clock. Until the next check, its times are provisional. */
  get isChecked(): boolean {
    if (Math.abs(systemOffset() - (this.#checkedAgainst ?? 0)) > MAX_STEP_MS)
      this.#checkedAgainst = undefined;
    return this.#checkedAgainst !== undefined;
  }

  now(): number {
    return Math.round(performance.now() + this.#offset);
  }

  /** @param offset to read it as if it had been set to this */
  read(offset: number = this.#offset): ClockReading {
    const time = Math.round(performance.now() + offset);
    return {
      time,
      boot: this.#boot,
      bootTime: Math.round(offset - this.#origin),
      isProvisional: !this.isChecked,
    };
  }

  /** Only the journal calls this, as it must correct its provisional times with it. */
  set(offset: number): void {
    this.#offset = offset;
    this.#checkedAgainst = systemOffset();
    this.hasBeenChecked = true;
  }
}
