// Decides what a new index is made from. The operator's templates always stay in force: ours is installed only
// where there is none, and the request that creates an index adds just what the templates leave unsaid.
// OpenSearch applies the one composable template of highest priority, or if none matches, all legacy ones.
import type { Types } from '@opensearch-project/opensearch';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import type { Finding } from '../requests/errors.ts';
import { type Json, PATIENT, type Rest } from '../requests/rest.ts';
import { withAllowedSettings } from './index-rules.ts';
import { type IndexSpec, indexBody, isDated, type Mapping, templateOf } from './spec.ts';

/** A template of either kind. */
export interface IndexTemplate {
  readonly name: string;
  readonly legacy: boolean;
  readonly patterns: readonly string[];
  /** A legacy template's `order`. */
  readonly priority: number;
  readonly version: number | undefined;
  /** Without `index.` before their names. */
  readonly settings: Json;
  readonly mappings: Mapping;
  /** Its component templates, which are not read, may hold any setting or mapping. */
  readonly hasComponents: boolean;
}

/** @param ignore the statuses that mean "none". A user who may not see templates can still create indices. */
export async function readTemplates(rest: Rest, ignore = [403, 404]): Promise<IndexTemplate[]> {
  const [{ index_templates: composable = [] }, legacy] = await Promise.all([
    rest.send(({ indices }) => indices.getIndexTemplate({}, { ignore })),
    rest.send(({ indices }) => indices.getTemplate({}, { ignore })),
  ]);
  const contents = (body: Types.Indices_Common.IndexTemplateSummary = {}) => ({
    settings: (body.settings?.index ?? {}) as Json,
    mappings: (body.mappings ?? {}) as Mapping,
  });
  return [
    ...composable.map(({ name, index_template: template }) => ({
      ...contents(template.template),
      name,
      legacy: false,
      patterns: [template.index_patterns].flat(),
      priority: template.priority ?? 0,
      version: template.version,
      hasComponents: Boolean(template.composed_of?.length),
    })),
    ...Object.entries(legacy)
      .filter(([, template]) => template?.index_patterns)
      .map(([name, template]) => ({
        ...contents(template),
        name,
        legacy: true,
        patterns: template.index_patterns,
        priority: template.order,
        version: template.version,
        hasComponents: false,
      })),
  ];
}

function matches(pattern: string, index: string): boolean {
  const parts = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`).test(index);
}

/** The templates with a pattern that matches the index, highest priority first. */
function matching(templates: readonly IndexTemplate[], index: string): IndexTemplate[] {
  return templates
    .filter(({ patterns }) => patterns.some((pattern) => matches(pattern, index)))
    .sort((one, other) => other.priority - one.priority);
}

/** The templates that OpenSearch would apply to the index, highest priority first. */
export function templatesFor(templates: readonly IndexTemplate[], index: string): IndexTemplate[] {
  const candidates = matching(templates, index);
  const composable = candidates.find(({ legacy }) => !legacy);
  return composable ? [composable] : candidates;
}

export function isOurTemplate({ legacy, mappings }: IndexTemplate): boolean {
  return !legacy && mappings._meta?.relateit !== undefined;
}

/** Installs our template unless another covers these indices. Returns the templates from before. */
export async function installTemplate(rest: Rest, spec: IndexSpec): Promise<IndexTemplate[]> {
  const templates = await readTemplates(rest);
  if (matching(templates, spec.example).length > 0) return templates;
  try {
    await withAllowedSettings(indexBody(spec).settings, (settings) =>
      rest.send(({ indices }) =>
        indices.putIndexTemplate(
          { name: spec.name, create: true, body: templateOf(spec, settings) },
          PATIENT,
        ),
      ),
    );
  } catch (error) {
    // Another sidecar was first, or we may not. Our own indices are created with all spelled out in any case.
    if (!(error instanceof ClusterResponseError && [400, 403].includes(error.statusCode))) throw error;
  }
  return templates;
}

/** What the request that creates the index must add to the templates. */
export function creationBody(
  templates: readonly IndexTemplate[],
  spec: IndexSpec,
  index: string,
): { settings: Json; mappings?: Mapping } {
  const applied = templatesFor(templates, index);
  const ours = indexBody(spec);
  const settings = Object.entries(ours.settings).filter(([name]) => !applied.some((one) => sets(one, name)));
  // A template on `*` is not applied to an index that is created hidden.
  if (isDated(spec) && !applied.some(({ patterns }) => patterns.includes('*')))
    settings.push(['hidden', true]);
  return {
    settings: Object.fromEntries(settings),
    mappings: applied.some((template) => mapsByName(template, index)) ? undefined : ours.mappings,
  };
}

function sets({ settings, hasComponents }: IndexTemplate, name: string): boolean {
  if (hasComponents || (name === 'auto_expand_replicas' && 'number_of_replicas' in settings)) return true;
  return (
    name.split('.').reduce<Json | undefined>((parent, part) => parent?.[part] as Json, settings) !== undefined
  );
}

/** Whether it has mappings that were meant for the index. A pattern such as `*` or `*-*` names no index. */
export function mapsByName({ patterns, mappings, hasComponents }: IndexTemplate, index: string): boolean {
  const named = patterns.some((pattern) => /[\p{L}\p{N}]/u.test(pattern) && matches(pattern, index));
  return named && (hasComponents || Object.keys(mappings).length > 0);
}

/** Warns of each legacy template that has no effect because ours was there first. */
export function overriddenTemplates(templates: readonly IndexTemplate[], spec: IndexSpec): Finding[] {
  const ours = templatesFor(templates, spec.example).find(isOurTemplate);
  if (ours === undefined) return [];
  return matching(templates, spec.example)
    .filter(({ legacy }) => legacy)
    .map(({ name }) => ({
      severity: 'warning',
      problem: `The legacy template ${name} has no effect on ${spec.pattern}, because the sidecar's composable template ${ours.name} overrides it.`,
      cure: `To use yours for new indices, remove the sidecar's with DELETE /_index_template/${ours.name}. It will not be installed again.`,
    }));
}
