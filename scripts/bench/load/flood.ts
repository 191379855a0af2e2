import { autocannon } from './autocannon.ts';
import type { Call } from './call.ts';
import type { Burst, Report } from './generator.ts';
import { Tally } from './tally.ts';
import { runUsers } from './users.ts';
import { wrk } from './wrk.ts';

export const GENERATORS = { wrk, autocannon };

export interface Flood extends Burst {
  readonly generator: keyof typeof GENERATORS;
  readonly statuses: readonly number[];
  /** Other load, for just as long as the sending that it is given. */
  readonly alongside?: ((sending: () => Promise<void>) => Promise<void>) | undefined;
}

const CHECK_EVERY_MS = 50;

/**
 * Loads a server as fast as it answers. The generators keep no replies, so one more user asks some of the same
 * questions meanwhile, and those answers are checked.
 * @returns how many replies had each status
 */
export async function flood(tally: Tally, load: Flood): Promise<ReadonlyMap<number, number>> {
  const { target, calls, statuses, alongside } = load;
  const send = GENERATORS[load.generator](load);
  let report!: Report;
  const sending = (): Promise<void> =>
    tally.time(async () => {
      report = await send();
      return report;
    });
  const hold = (): Promise<void> => alongside?.(sending) ?? sending();

  const checker = new Tally('checker', []);
  const questions = calls.filter(({ verify }) => verify);
  let asked = 0;
  const next = (): Call => questions.at(-1 - (asked++ % questions.length)) as Call;
  if (questions.length === 0) await hold();
  else
    await runUsers(checker, { targets: [target], users: 1, pauseMs: CHECK_EVERY_MS, next, statuses, hold });

  tally.checked += checker.checked;
  tally.takeFailures(checker);
  tally.fail(0, report.lost);
  for (const [status, count] of report.statuses) {
    if (statuses.includes(status)) tally.done += count;
    else tally.fail(status, count);
  }
  for (const ms of report.latencies) tally.addLatency(ms);
  return report.statuses;
}
