/** What a local cluster runs. */
export interface Distribution {
  readonly product: 'opensearch' | 'elasticsearch';
  readonly version: string;
  /** Whether it has OpenSearch's security plugin, and so TLS, users and roles. */
  readonly secured: boolean;
}

const OPENSEARCH_VERSION = process.env.OPENSEARCH_VERSION || '2.19.6';

export const DISTRIBUTIONS = {
  opensearch: { product: 'opensearch', version: OPENSEARCH_VERSION, secured: false },
  'opensearch-3': { product: 'opensearch', version: '3.9.0', secured: false },
  'opensearch-security': { product: 'opensearch', version: '2.19.6', secured: true },
  'elasticsearch-7': { product: 'elasticsearch', version: '7.10.2', secured: false },
  // Maven has no Painless or reindex module for it, and no module that answers `GET /`.
  'elasticsearch-8': { product: 'elasticsearch', version: '8.19.0', secured: false },
} as const satisfies Record<string, Distribution>;

export type DistributionName = keyof typeof DISTRIBUTIONS;

export function majorVersion({ version }: Distribution): number {
  return Number.parseInt(version, 10);
}
