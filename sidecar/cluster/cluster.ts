/**
 * The way in to this folder. It hands out the official OpenSearch client with its transport replaced by ours: the
 * client spells the API's paths and types, and `./transport.ts` gets each request to a working host.
 */
import { promisify } from 'node:util';
import { constants, gzip, gzipSync } from 'node:zlib';
import { Client, Transport as OfficialTransport } from '@opensearch-project/opensearch';
import type {
  ApiResponse,
  TransportRequestOptions,
  TransportRequestParams,
  TransportRequestPromise,
} from '@opensearch-project/opensearch/lib/Transport.js';
import type { Logger } from 'pino';
import type { Settings } from '../settings/table.ts';
import type { HostRequest } from './connection.ts';
import { ConnectionPool } from './connection-pool.ts';
import { ClusterError } from './errors.ts';
import type { HostState } from './host-state.ts';
import { preferenceSetter } from './shard-preference.ts';
import { Sniffer } from './sniffer.ts';
import { decodeReply, type RetryingRequest, Transport } from './transport.ts';

export interface Cluster {
  /**
   * Its methods give promises, which fail with the errors of `./errors.ts`; callbacks and streams are not
   * supported. A request whose host fails or freezes is sent again, so it must be safe to carry out twice, or have
   * the option `maxRetries: 0`. The option `requestTimeout` is the deadline for all attempts together, and
   * `context: {text: true}` leaves the reply unparsed.
   */
  readonly client: Client;
  hosts(): HostState[];
  /** Checks the health of every host now, and resolves when each has passed or failed. */
  checkHosts(): Promise<void>;
  /** Fails the requests that are under way. */
  close(): Promise<void>;
}

/**
 * Does not wait for the network: the first requests wait for a host instead.
 * @throws SettingsError for a bad host, user or certificate
 */
export function openCluster(settings: Settings, log: Logger): Cluster {
  const pool = new ConnectionPool(settings, log);
  const transport = new Transport(pool, settings);
  // An Amazon domain's nodes can be reached only through its endpoint.
  const sniffs = settings.sniffing && !settings.awsRegion;
  const sniffer = sniffs ? new Sniffer(pool, transport, settings, log) : undefined;
  return {
    client: createClient(transport, settings),
    hosts: () => pool.states(),
    async checkHosts() {
      await Promise.all(pool.hosts.map((host) => host.health.run()));
    },
    close() {
      sniffer?.close();
      transport.close();
      return pool.close();
    },
  };
}

const deflate = promisify(gzip);
const FASTEST = { level: constants.Z_BEST_SPEED };

function createClient(transport: Transport, settings: Settings): Client {
  class TransportAdapter extends OfficialTransport {
    override request(
      params: TransportRequestParams,
      options?: TransportRequestOptions,
    ): TransportRequestPromise<ApiResponse> {
      let underWay: RetryingRequest | undefined;
      let aborted: Error | undefined;
      const send = async (): Promise<ApiResponse> => {
        const plain = this.#serialize(params, options);
        const request = settings.compression ? await compressed(plain) : plain;
        if (aborted) throw aborted;
        underWay = transport.send(request, {
          timeoutMs: Number(options?.requestTimeout ?? settings.requestTimeoutMs),
          // A scroll moves on with each request, so a second try would skip a page.
          retries: params.path.startsWith('/_search/scroll') ? 0 : (options?.maxRetries ?? settings.retries),
          withPreference: preferenceSetterOf(plain),
        });
        const reply = await underWay.reply;
        const { statusCode, headers } = reply;
        const exists = params.method === 'HEAD' && (statusCode < 300 || statusCode === 404);
        const text = (options?.context as { text?: boolean } | undefined)?.text;
        const body = exists ? statusCode < 300 : await decodeReply(reply, options?.ignore, text);
        return { statusCode, headers, body } as ApiResponse;
      };
      const abort = (): void => {
        aborted = new ClusterError('The request was given up.');
        underWay?.fail(aborted);
      };
      return Object.assign(send(), { abort });
    }

    #serialize(params: TransportRequestParams, options: TransportRequestOptions | undefined): HostRequest {
      const { method, path, body, bulkBody } = params;
      const queries = [params.querystring, options?.querystring].map((each) =>
        this.serializer.qserialize(each),
      );
      const query = queries.filter(Boolean).join('&');
      const target = query ? `${path}${path.includes('?') ? '&' : '?'}${query}` : path;
      const content = body || bulkBody;
      if (!content) return { method, path: target, headers: options?.headers };
      const type = body ? 'application/json' : 'application/x-ndjson';
      const headers = { 'content-type': type, ...options?.headers };
      if (typeof content === 'string' || Buffer.isBuffer(content))
        return { method, path: target, headers, body: content };
      const text = body ? JSON.stringify(body) : this.serializer.ndserialize(content as object[]);
      return { method, path: target, headers, body: text };
    }
  }

  function preferenceSetterOf(plain: HostRequest): ((preference: string) => HostRequest) | undefined {
    const withPreference = preferenceSetter(plain, settings);
    if (!withPreference || !settings.compression) return withPreference;
    return (preference) => {
      const request = withPreference(preference);
      return withGzip(request, request.body ? gzipSync(request.body, FASTEST) : undefined);
    };
  }

  // The client insists on a node, though its own pool is never used.
  return new Client({ node: 'http://unused.invalid', Transport: TransportAdapter });
}

async function compressed(request: HostRequest): Promise<HostRequest> {
  return withGzip(request, request.body ? await deflate(request.body, FASTEST) : undefined);
}

function withGzip(request: HostRequest, body: Buffer | undefined): HostRequest {
  const headers = {
    ...request.headers,
    'accept-encoding': 'gzip',
    ...(body && { 'content-encoding': 'gzip' }),
  };
  return { ...request, headers, body };
}
