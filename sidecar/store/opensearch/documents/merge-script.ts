// The stored Painless script that merges into an item's document inside the cluster, so that sidecars which write
// one item at once lose nothing. It does what `mergeDocument` does, and a test compares the two.
import { keyOf, type Settings } from '../../../settings/table.ts';
import { checkFormat, FORMAT } from '../indices/spec.ts';
import { ClusterSetupError } from '../requests/errors.ts';
import { PATIENT, type Rest } from '../requests/rest.ts';
import { START_LENGTH, STARTS, VALUES_FUNCTION } from './stored-document.ts';

/** Raise it with every change to the script. Sidecars of two releases would overwrite each other's under one name. */
const SCRIPT_VERSION = 2;

const MARK = '// relateit merge-upsert, format ';

/** Merges `params.documents` in order. If keys were left out, it sets `relateit.full` until the next change. */
const SOURCE = `${MARK}${FORMAT}${VALUES_FUNCTION}
Map stored = ctx._source;
Map inner = new LinkedHashMap();
for (def pair : stored.relateit?.properties ?: []) inner[pair[0]] = pair;
List reserved = [params.hashKey, 'relateit', '${STARTS}'];
def id = stored.relateit?.id;
boolean changed = false;
boolean full = false;
for (def incoming : params.documents) {
  if (stored[params.hashKey] == incoming[params.hashKey]) continue;
  changed = true;
  id = incoming.relateit?.id ?: id;
  List pairs = incoming.relateit?.properties ?: [];
  int held = stored.size() + inner.size();
  for (def key : reserved) if (stored.containsKey(key)) held--;
  int added = 0;
  for (def key : incoming.keySet()) if (!stored.containsKey(key) && !reserved.contains(key)) added++;
  for (def pair : pairs) if (!inner.containsKey(pair[0])) added++;
  boolean fits = added == 0 || stored.isEmpty() || held + added <= params.maxProperties;
  if (!fits) full = true;
  for (def key : incoming.keySet()) {
    if (key != 'relateit' && (fits || key == params.hashKey || stored.containsKey(key))) stored[key] = incoming[key];
  }
  for (def pair : pairs) if (fits || inner.containsKey(pair[0])) inner[pair[0]] = pair;
}
if (changed) {
  Map ours = ['format': ${FORMAT}, 'properties': new ArrayList(inner.values())];
  if (id != null) ours.id = id;
  if (full) ours.full = true;
  if (id != null || full || !inner.isEmpty()) stored.relateit = ours;
  else if (stored.relateit?.full != null) stored.remove('relateit');
  List starts = [''];
  for (def value : valuesOf(stored, params.hashKey)) {
    starts.add(value.length() > ${START_LENGTH} ? value.substring(0, ${START_LENGTH}) : value);
  }
  stored['${STARTS}'] = starts;
} else {
  ctx.op = 'none';
}`;

export function mergeScriptId({ mergeScript }: Settings): string {
  return `${mergeScript}-${SCRIPT_VERSION}`;
}

/**
 * Whether the cluster has the script already.
 * @throws ClusterSetupError when its name is taken
 */
export async function hasMergeScript(rest: Rest, settings: Settings): Promise<boolean> {
  const id = mergeScriptId(settings);
  const { script } = await rest.send((client) => client.getScript({ id }, { ignore: [404] }));
  if (script === undefined) return false;
  if (!script.source.startsWith(MARK)) {
    throw new ClusterSetupError(
      `The stored script ${id} is another program's.`,
      `Delete it, or set ${keyOf('mergeScript')} to a free name.`,
    );
  }
  checkFormat(Number.parseInt(script.source.slice(MARK.length), 10), `The script ${id}`);
  return script.source === SOURCE;
}

export async function installMergeScript(rest: Rest, settings: Settings): Promise<void> {
  if (await hasMergeScript(rest, settings)) return;
  const request = { id: mergeScriptId(settings), body: { script: { lang: 'painless', source: SOURCE } } };
  await rest.send((client) => client.putScript(request, PATIENT));
}
