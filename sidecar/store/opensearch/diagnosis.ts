// The store's checks of a cluster, for `relateit doctor`. They are the ones that a running sidecar makes, but they
// change nothing, and they list every fault with its cure where a sidecar stops at the first.
import { ClusterResponseError } from '../../cluster/errors.ts';
import type { Settings } from '../../settings/table.ts';
import { createLayout } from './create-layout.ts';
import { DocumentIndexChoice } from './documents/index-choice.ts';
import { hasMergeScript } from './documents/merge-script.ts';
import { documentsSpec } from './documents/stored-document.ts';
import { checkSearchable, emptyAlias, Inspection } from './indices/inspection.ts';
import { checkMapping, readMappings } from './indices/mapping.ts';
import type { IndexSpec, Mapping } from './indices/spec.ts';
import { mapsByName, overriddenTemplates, readTemplates, templatesFor } from './indices/templates.ts';
import { productsSpec } from './records/table.ts';
import { ClusterSetupError, type Finding, isForbidden } from './requests/errors.ts';
import type { Rest } from './requests/rest.ts';

export { checkShardRoom } from './indices/shard-limit.ts';

/** Every kind of index that baskets are written to under these settings. The first is the one that searches read. */
async function indicesInUse(
  rest: Rest,
  settings: Settings,
): Promise<{ specs: IndexSpec[]; warnings: Finding[] }> {
  const layout = createLayout(rest, settings, new Inspection(rest));
  if (!settings.documentsEnabled) return { specs: [...layout.specs], warnings: [] };
  const choice = new DocumentIndexChoice(rest, layout, settings);
  return { specs: [...layout.specs, documentsSpec(await choice.name())], warnings: await choice.findings() };
}

/** The names and patterns of those indices. */
export async function indexPatterns(rest: Rest, settings: Settings): Promise<string[]> {
  return (await indicesInUse(rest, settings)).specs.map(({ pattern }) => pattern);
}

async function faultsOf(check: () => unknown): Promise<Finding[]> {
  try {
    await check();
    return [];
  } catch (error) {
    if (error instanceof ClusterSetupError) return [error.finding];
    throw error;
  }
}

/** Finds indices that are closed or would give wrong answers, and an alias that points nowhere. */
export async function checkMappings(rest: Rest, settings: Settings): Promise<Finding[]> {
  const { specs, warnings: findings } = await indicesInUse(rest, settings);
  const alias = settings.layout === 'items' ? settings.indexAlias : '';
  if (alias && (await readMappings(rest, alias)).size === 0)
    findings.push(emptyAlias(alias, specs[0] as IndexSpec).finding);
  for (const spec of specs) {
    const searched = spec === specs[0];
    const target = searched && alias ? `${spec.pattern},${alias}` : spec.pattern;
    findings.push(...(await indexFaults(rest, target, spec, searched ? checkSearchable : checkMapping)));
  }
  const products = productsSpec(settings.indexPrefix);
  try {
    findings.push(...(await indexFaults(rest, products.name, products, checkMapping)));
  } catch (error) {
    // A user may be kept from products. The check of privileges warns of that.
    if (!isForbidden(error as Error)) throw error;
  }
  return findings;
}

async function indexFaults(
  rest: Rest,
  target: string,
  spec: IndexSpec,
  check: (index: string, mapping: Mapping, spec: IndexSpec) => unknown,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  // A dated index that was unfit when it was created is still hidden.
  for (const [index, mapping] of await readMappings(rest, target, ['open', 'hidden']))
    findings.push(...(await faultsOf(() => check(index, mapping, spec))));
  return [...findings, ...(await faultsOf(() => rest.requireOpen(target)))];
}

/** Finds templates that would make unfit indices or that have no effect, and a stored script in the way of ours. */
export async function checkTemplates(rest: Rest, settings: Settings): Promise<Finding[]> {
  const findings = settings.documentsEnabled ? await faultsOf(() => hasMergeScript(rest, settings)) : [];
  const templates = await readTemplates(rest, [404]).catch((error) => {
    if (!(error instanceof ClusterResponseError && error.statusCode === 403)) throw error;
    findings.push({
      severity: 'warning',
      problem:
        "This user may not read templates, so the sidecar's settings and mappings for a new index override yours.",
      cure: 'If you have templates for these indices, let the user read both composable and legacy templates.',
    });
    return [];
  });
  for (const spec of [...(await indicesInUse(rest, settings)).specs, productsSpec(settings.indexPrefix)]) {
    findings.push(...overriddenTemplates(templates, spec));
    // Of several legacy templates, a lower one may be corrected by a higher one, so only the highest is judged.
    const template = templatesFor(templates, spec.example).find((one) => mapsByName(one, spec.example));
    if (template === undefined) continue;
    const index = `${spec.example}, as the template ${template.name} would make it,`;
    for (const fault of await faultsOf(() => checkMapping(index, template.mappings, spec)))
      findings.push({ ...fault, cure: `Correct or delete the template ${template.name}.` });
  }
  return findings;
}
