import { promisify } from 'node:util';
import { constants, gzip, gzipSync } from 'node:zlib';
import { Client, Transport } from '@opensearch-project/opensearch';
import type {
  ApiResponse,
  TransportRequestOptions,
  TransportRequestParams,
  TransportRequestPromise,
} from '@opensearch-project/opensearch/lib/Transport.js';
import type { Settings } from '../settings/table.ts';
import type { Request } from './connection.ts';
import type { Courier } from './courier.ts';
import type { Delivery } from './delivery.ts';
import { ClusterError } from './errors.ts';
import { readReply } from './reply.ts';
import { steering } from './steering.ts';

const deflate = promisify(gzip);
const FASTEST = { level: constants.Z_BEST_SPEED };

/**
 * The official client with its transport replaced, so that it only spells the API. Its methods give promises;
 * callbacks and streams are not supported. Of their options, `requestTimeout` is the deadline for all attempts
 * together, `maxRetries: 0` keeps a request from being carried out twice, and `context: {text: true}` leaves
 * the reply unparsed.
 */
export function createClient(courier: Courier, settings: Settings): Client {
  class CourierTransport extends Transport {
    override request(
      params: TransportRequestParams,
      options?: TransportRequestOptions,
    ): TransportRequestPromise<ApiResponse> {
      let delivery: Delivery | undefined;
      let aborted: Error | undefined;
      const send = async (): Promise<ApiResponse> => {
        const plain = this.#spell(params, options);
        const request = settings.compression ? await compressed(plain) : plain;
        if (aborted) throw aborted;
        delivery = courier.send({
          request,
          timeoutMs: Number(options?.requestTimeout ?? settings.requestTimeoutMs),
          // A scroll moves on with each request, so a second try would skip a page.
          retries: params.path.startsWith('/_search/scroll') ? 0 : (options?.maxRetries ?? settings.retries),
          steer: steererOf(plain),
        });
        const delivered = await delivery.result;
        const { statusCode, headers } = delivered.reply;
        const exists = params.method === 'HEAD' && (statusCode < 300 || statusCode === 404);
        const text = (options?.context as { text?: boolean } | undefined)?.text;
        const body = exists
          ? statusCode < 300
          : await readReply(delivered, { ignore: options?.ignore, text });
        return { statusCode, headers, body } as ApiResponse;
      };
      const abort = (): void => {
        aborted = new ClusterError('The request was given up.');
        delivery?.fail(aborted);
      };
      return Object.assign(send(), { abort });
    }

    #spell(params: TransportRequestParams, options: TransportRequestOptions | undefined): Request {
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

  function steererOf(plain: Request): ((preference: string) => Request) | undefined {
    const steer = steering(plain, settings);
    if (!steer || !settings.compression) return steer;
    return (preference) => {
      const request = steer(preference);
      return withGzip(request, request.body ? gzipSync(request.body, FASTEST) : undefined);
    };
  }

  // The client insists on a node, though its own pool is never used.
  return new Client({ node: 'http://unused.invalid', Transport: CourierTransport });
}

async function compressed(request: Request): Promise<Request> {
  return withGzip(request, request.body ? await deflate(request.body, FASTEST) : undefined);
}

function withGzip(request: Request, body: Buffer | undefined): Request {
  const headers = {
    ...request.headers,
    'accept-encoding': 'gzip',
    ...(body && { 'content-encoding': 'gzip' }),
  };
  return { ...request, headers, body };
}
