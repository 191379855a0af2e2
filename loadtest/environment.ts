import type { Scenario } from 'k6/options';
import { ORIGINAL } from './workload.ts';

/** One URL for each sidecar, or none if the scripts are to look for one. */
export const GIVEN_URLS: string[] = __ENV.RELATEIT_URLS
  ? __ENV.RELATEIT_URLS.split(',').map((url) => url.trim().replace(/\/+$/, ''))
  : [];

for (const url of GIVEN_URLS) {
  if (!/^https?:\/\/\S+$/.test(url))
    throw new Error(`RELATEIT_URLS must list http:// or https:// URLs with commas between, not "${url}"`);
}

export const KEY: string = __ENV.RELATEIT_KEY || '';

export function wholeNumber(name: string, fallback: number, least = 1): number {
  const text = __ENV[name] || String(fallback);
  if (!/^\d+$/.test(text) || Number(text) < least)
    throw new Error(`${name} must be a whole number of at least ${least}, not "${text}"`);
  return Number(text);
}

export function duration(fallbackSeconds: number): string {
  return `${wholeNumber('DURATION_SECONDS', fallbackSeconds)}s`;
}

/** The users of the original's tests: they join one by one, and then all stay. */
export function rampedUsers(): Scenario {
  const target = wholeNumber('USERS', ORIGINAL.users);
  return {
    executor: 'ramping-vus',
    startVUs: 0,
    stages: [
      { duration: `${wholeNumber('RAMP_SECONDS', ORIGINAL.rampSeconds, 0)}s`, target },
      { duration: duration(ORIGINAL.holdSeconds), target },
    ],
  };
}
