// Paced load goes through undici's client: the generators can't ramp users up, or keep each one's replies.
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type Dispatcher, Pool } from 'undici';
import { type Call, type Reply, requestOf, type Target } from './call.ts';
import type { Tally } from './tally.ts';

const PATIENCE = { headersTimeout: 60_000, bodyTimeout: 60_000 };

/** Through `dispatch`, which makes no stream. A request that gets no reply has status 0, and the cause as its body. */
export function send(connection: Dispatcher, target: Target, call: Call): Promise<Reply> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = [];
    let status = 0;
    connection.dispatch(
      { origin: target.url, ...requestOf(target, call) },
      {
        onRequestStart() {},
        onResponseStart(_controller, code) {
          status = code;
        },
        onResponseData(_controller, chunk) {
          chunks.push(chunk);
        },
        onResponseEnd() {
          resolve({
            status,
            get body() {
              return Buffer.concat(chunks).toString();
            },
          });
        },
        onResponseError(_controller, error) {
          resolve({ status: 0, body: error.message });
        },
      },
    );
  });
}

export interface Users {
  /** Each user keeps one connection to one of them. */
  readonly targets: readonly Target[];
  readonly users: number;
  /** The users join evenly over this time. Only failures count during it. */
  readonly rampSeconds?: number;
  /** How long all stay after the ramp: seconds, or until the promise settles. */
  readonly hold: number | (() => Promise<unknown>);
  /** Between a reply and the user's next request. */
  readonly pauseMs: number;
  readonly next: () => Call;
  readonly statuses: readonly number[];
  /** Told of every call that got an expected status. */
  readonly onDone?: (call: Call) => void;
}

const MOST_SAMPLES = 200;

/** Users who each send, wait for the reply, pause and send again. No request is abandoned at the end. */
export async function runUsers(tally: Tally, load: Users): Promise<void> {
  const { targets, users, rampSeconds = 0, hold, pauseMs, next, statuses, onDone } = load;
  const samples: [Call, Reply][] = [];
  let over = false;
  let waiting = 0;

  const user = async (number: number): Promise<void> => {
    const target = targets[number % targets.length] as Target;
    const connection = new Client(target.url, PATIENCE);
    while (!over) {
      const call = next();
      const start = performance.now();
      waiting++;
      const reply = await send(connection, target, call);
      waiting--;
      const expected = statuses.includes(reply.status);
      tally.record(reply.status, expected, performance.now() - start);
      if (expected) onDone?.(call);
      if (expected && call.verify && samples.length < MOST_SAMPLES) samples.push([call, reply]);
      if (pauseMs > 0 && !over) await sleep(pauseMs);
    }
    await connection.close();
  };

  const joinAll = (): Promise<unknown> =>
    Promise.all(
      Array.from({ length: users }, (_, n) => sleep((n * rampSeconds * 1000) / users).then(() => user(n))),
    );
  let everyone = rampSeconds > 0 ? joinAll() : undefined;
  await sleep(rampSeconds * 1000);
  await tally.time(async () => {
    everyone ??= joinAll();
    try {
      await (typeof hold === 'number' ? sleep(hold * 1000) : hold());
    } finally {
      over = true;
      // The clock waits for the last replies, but not for the last pauses.
      while (waiting > 0) await sleep(1);
    }
  });
  await everyone;
  // Only now, as a plain count would take a core from the server.
  for (const [call, reply] of samples) call.verify?.(reply);
  tally.checked += samples.length;
}

const ARRIVAL_CONNECTIONS = 16;

export interface Arrivals {
  readonly target: Target;
  readonly perSecond: number;
  readonly next: () => Call;
  readonly statuses: readonly number[];
}

/** Sends at an even rate while the work lasts, whatever the replies do. Latency counts from when a call was due. */
export async function arrivalsDuring(tally: Tally, load: Arrivals, work: () => Promise<void>): Promise<void> {
  const { target, perSecond, next, statuses } = load;
  const pool = new Pool(target.url, { ...PATIENCE, connections: ARRIVAL_CONNECTIONS });
  // Opened first, as an application's pool would be: a saturated Node accepts one connection a turn of its loop.
  await Promise.all(
    Array.from({ length: ARRIVAL_CONNECTIONS }, () => send(pool, target, { path: '/health/live' })),
  );
  await tally.time(async () => {
    let due = performance.now();
    let timer: NodeJS.Timeout | undefined;
    const sendDue = (): void => {
      for (; due <= performance.now(); due += 1000 / perSecond) {
        const start = due;
        send(pool, target, next()).then(({ status }) =>
          tally.record(status, statuses.includes(status), performance.now() - start),
        );
      }
      timer = setTimeout(sendDue, Math.ceil(due - performance.now()));
    };
    sendDue();
    try {
      await work();
    } finally {
      clearTimeout(timer);
      await pool.close();
    }
  });
}
