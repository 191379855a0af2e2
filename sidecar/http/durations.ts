const NAME = 'relateit_http_request_duration_seconds';
const BOUNDS = [
  0.001,
  0.0025,
  0.005,
  0.01,
  0.025,
  0.05,
  0.1,
  0.25,
  0.5,
  1,
  2.5,
  5,
  10,
  Number.POSITIVE_INFINITY,
];

interface Series {
  readonly method: string;
  readonly labels: string;
  /** For each bound, the requests between it and the one before. */
  readonly counts: Float64Array;
  sum: number;
}

export type Observe = (method: string, status: number, seconds: number) => void;

/**
 * The histogram of request times. prom-client's own histogram checks and hashes its labels on every request, which
 * slows a cached search. Here each route keeps its series at hand.
 */
export class Durations {
  readonly #series = new Map<string, Series>();

  /** @param route our own pattern, never a user's path */
  observer(route: string): Observe {
    const byStatus = new Map<number, Series>();
    return (method, status, seconds) => {
      let series = byStatus.get(status);
      if (series?.method !== method) {
        series = this.#seriesFor(method, route, status);
        byStatus.set(status, series);
      }
      let bucket = 0;
      while (seconds > (BOUNDS[bucket] as number)) bucket++;
      (series.counts[bucket] as number)++;
      series.sum += seconds;
    };
  }

  /** In Prometheus's text format. */
  text(): string {
    let text = `# HELP ${NAME} The time from a request to the start of its reply.\n# TYPE ${NAME} histogram\n`;
    for (const { labels, counts, sum } of this.#series.values()) {
      let total = 0;
      BOUNDS.forEach((bound, bucket) => {
        total += counts[bucket] as number;
        text += `${NAME}_bucket{le="${Number.isFinite(bound) ? bound : '+Inf'}",${labels}} ${total}\n`;
      });
      text += `${NAME}_sum{${labels}} ${sum}\n${NAME}_count{${labels}} ${total}\n`;
    }
    return text;
  }

  #seriesFor(method: string, route: string, status: number): Series {
    const labels = `method="${method}",route="${route}",status="${status}"`;
    const series = this.#series.get(labels) ?? {
      method,
      labels,
      counts: new Float64Array(BOUNDS.length),
      sum: 0,
    };
    this.#series.set(labels, series);
    return series;
  }
}
