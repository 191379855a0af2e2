const DAY_MS = 86_400_000;

/** Baskets dated before this have expired. It moves a whole UTC day at a time, as dated indices do. */
export function retentionCutoff(days: number | undefined, now: number = Date.now()): number | undefined {
  return days === undefined ? undefined : (Math.floor(now / DAY_MS) - days) * DAY_MS;
}
