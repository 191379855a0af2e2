import type { Settings } from '../settings/table.ts';
import type { Request } from './connection.ts';

/** For a request that reads from shards: how to give it a preference for some nodes' copies. */
export function steering(
  request: Request,
  { multiSearchPath, multiGetPath }: Settings,
): ((preference: string) => Request) | undefined {
  const [path = '', query = ''] = request.path.split('?');
  if (path === multiSearchPath || path.endsWith('/_msearch'))
    return (preference) => ({ ...request, body: steerEach(String(request.body ?? ''), preference) });
  if (path !== multiGetPath && !/\/_(search|count|mget)$/.test(path)) return undefined;
  if (/(^|&)(preference|scroll)=/.test(query)) return undefined;
  return (preference) => {
    if (isPinned(String(request.body ?? '{}'))) return request;
    return {
      ...request,
      path: `${path}?${query}${query && '&'}preference=${encodeURIComponent(preference)}`,
    };
  };
}

/** `_msearch` takes a preference only in the header line of each search. */
function steerEach(body: string, preference: string): string {
  const lines = body.split('\n');
  for (let i = 0; i + 1 < lines.length; i += 2) {
    const header = objectIn(lines[i] || '{}');
    if (header && !isPinned(lines[i + 1] as string)) lines[i] = JSON.stringify({ preference, ...header });
  }
  return lines.join('\n');
}

/** A search of a point in time is tied to its shard copies, and is refused if it has a preference. */
function isPinned(search: string): boolean {
  return search.includes('"pit"') && objectIn(search)?.pit !== undefined;
}

/** What is not JSON goes as it is, for the node to refuse. */
function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
