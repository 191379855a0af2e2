import type { Logger } from 'pino';
import type { Settings } from '../../../settings/table.ts';
import type { Learner } from '../../learning/learner.ts';
import type { Retention } from '../../retention.ts';
import type { ItemDocuments } from '../documents/item-documents.ts';
import type { Inspection } from '../indices/inspection.ts';
import type { Layout } from '../layout/layout.ts';
import type { MultiSearch } from '../requests/multi-search.ts';
import type { Rest } from '../requests/rest.ts';

/** The parts of the cluster store that the mirror and the direct search both work with. */
export interface SearchParts {
  readonly settings: Settings;
  readonly log: Logger;
  readonly retention: Retention;
  readonly learner: Learner;
  readonly rest: Rest;
  readonly layout: Layout;
  readonly inspection: Inspection;
  readonly multiSearch: MultiSearch;
  readonly documents: ItemDocuments | undefined;
}
