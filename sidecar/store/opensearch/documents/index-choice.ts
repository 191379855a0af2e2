// Chooses the index of a shop's item documents when no setting names it. Release 0.1.0 put every shop's documents
// in `relateddocs`, so a shop that it served must stay there, while a new shop gets an index of its own. The first
// sidecar to choose records the choice in the cluster, and every other one follows that.
import type { Logger } from 'pino';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import { keyOf, type Settings } from '../../../settings/table.ts';
import { readMappings } from '../indices/mapping.ts';
import { TEMPLATE_VERSION, undatedIndex } from '../indices/spec.ts';
import { isOurTemplate, readTemplates, templatesFor } from '../indices/templates.ts';
import type { Layout } from '../layout/layout.ts';
import { textForm } from '../records/table.ts';
import { terms } from '../requests/clauses.ts';
import type { Finding } from '../requests/errors.ts';
import { type Json, OPEN_INDICES, type Rest } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';
import type { StoredDocument } from './stored-document.ts';

const SHARED = 'relateddocs';

/** Under the key `documents`, the name of the chosen index. */
const CHOICES = textForm('index');

export class DocumentIndexChoice {
  readonly #rest: Rest;
  readonly #layout: Layout;
  readonly #own: string;
  /** Whether the settings leave nothing to choose. */
  readonly #fixed: boolean;
  #name: Promise<string> | undefined;
  #recorded = false;

  constructor(rest: Rest, layout: Layout, { documentIndex, indexPrefix }: Settings) {
    this.#rest = rest;
    this.#layout = layout;
    this.#own = documentIndex ?? undatedIndex(SHARED, indexPrefix);
    this.#fixed = documentIndex !== undefined || this.#own === SHARED;
  }

  /** Writes nothing, and asks the cluster only once. */
  name(): Promise<string> {
    this.#name ??= this.#choose().catch((error) => {
      this.#name = undefined;
      throw error;
    });
    return this.#name;
  }

  /** Makes the choice last. It must come before a basket is written, which would change the evidence. */
  async record(log: Logger): Promise<void> {
    if (this.#fixed || this.#recorded) return;
    const chosen = await this.name();
    let recorded = chosen;
    await this.#layout.records.update(CHOICES, ['documents'], (_, known) => {
      recorded = known ?? chosen;
      return recorded;
    });
    if (this.#recorded) return;
    this.#recorded = true;
    this.#name = Promise.resolve(recorded);
    for (const { problem, cure } of await this.findings()) log.warn(`${problem} ${cure}`);
  }

  async findings(): Promise<Finding[]> {
    if ((await this.name()) === this.#own) return [];
    const problem = `This shop keeps its item documents in ${SHARED}, where other shops on the cluster may read and erase them.`;
    const cure =
      `Copy them to ${this.#own} with _reindex and set ${keyOf('documentIndex')} to that on all of this shop's ` +
      `sidecars, or set it to ${SHARED} to leave them there.`;
    return [{ severity: 'warning', problem, cure }];
  }

  async #choose(): Promise<string> {
    if (this.#fixed) return this.#own;
    const recorded = async (): Promise<string | undefined> =>
      (await this.#layout.records.read(CHOICES, ['documents']))[0];
    const known = await recorded();
    if (known !== undefined) return known;
    const shared = !(await this.#exists(this.#own)) && (await this.#usesShared());
    // The baskets that were just seen may be those of a sidecar that has made its choice in the meantime.
    return (await recorded()) ?? (shared ? SHARED : this.#own);
  }

  async #usesShared(): Promise<boolean> {
    const { itemField } = this.#layout.counting;
    if (!(await this.#holds({ exists: { field: itemField } }))) return this.#wasStartedByFirstRelease();
    if (!(await this.#exists(SHARED))) return false;
    for await (const hits of scroll<StoredDocument | undefined>(this.#rest, SHARED, {
      size: 5000,
      _source: ['relateit.id'],
    })) {
      const items = hits.map(({ _id, _source }) => _source?.relateit?.id ?? _id);
      if (await this.#holds(terms(itemField, items))) return true;
    }
    return false;
  }

  /** Such a sidecar may be running still, and will write to the shared index once it has a basket. */
  async #wasStartedByFirstRelease(): Promise<boolean> {
    const templates = await readTemplates(this.#rest);
    const ours = templatesFor(templates, this.#layout.specs[0].example).find(isOurTemplate);
    return (
      ours?.version !== undefined &&
      ours.version < TEMPLATE_VERSION &&
      templatesFor(templates, SHARED).length > 0
    );
  }

  /** Whether any of the shop's baskets matches. */
  async #holds(query: Json): Promise<boolean> {
    const body = { size: 0, query, terminate_after: 1 };
    const { hits } = await this.#rest.search(this.#layout.everywhere, body, OPEN_INDICES);
    return Boolean(hits.total?.value);
  }

  /** An index that this user may not see is of no use to the shop. */
  async #exists(index: string): Promise<boolean> {
    try {
      return (await readMappings(this.#rest, index)).size > 0;
    } catch (error) {
      if (error instanceof ClusterResponseError && error.statusCode === 403) return false;
      throw error;
    }
  }
}
