import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

type Route = (response: ServerResponse, request: IncomingMessage) => void;

export function json(body: unknown, status = 200): Route {
  return (response) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

/** A stand-in for a node, to show the faults that a real one can't be made to show on cue. */
export async function faultyNode(name: string, routes: Record<string, Route> = {}) {
  let awake: Promise<void> | undefined;
  const node = {
    url: '',
    authority: '',
    /** Holds the answers back until the function that it returns is called. */
    freeze() {
      let thaw = () => {};
      awake = new Promise((resolve) => {
        thaw = resolve;
      });
      return thaw;
    },
    seen: [] as { path: string; query: URLSearchParams; body: string; authorization?: string }[],
    routes: {
      '/': json({ name, cluster_name: 'shop', cluster_uuid: 'first' }),
      ...routes,
    } as Record<string, Route>,
    count: (path: string) => node.seen.filter((request) => request.path === path).length,
    stop() {
      server.close();
      server.closeAllConnections();
    },
    async start() {
      await once(server.listen(port, '127.0.0.1'), 'listening');
    },
  };
  const server = createServer(async (request, response) => {
    const { pathname: path, searchParams: query } = new URL(request.url ?? '', node.url);
    const body = await text(request).catch(() => '');
    node.seen.push({ path, query, body, authorization: request.headers.authorization });
    await awake;
    (node.routes[path] ?? json({ from: name }))(response, request);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  node.authority = `127.0.0.1:${port}`;
  node.url = `http://${node.authority}`;
  onTestFinished(node.stop);
  return node;
}

/** A reply of `/_nodes/http`, from each node's id (and name) to its published address. */
export function listing(addresses: Record<string, string>, failed = 0): Route {
  const nodes = Object.entries(addresses).map(([name, publish_address]) => [
    name,
    { name, roles: ['data'], http: { publish_address } },
  ]);
  return json({ _nodes: { failed }, nodes: Object.fromEntries(nodes) });
}
