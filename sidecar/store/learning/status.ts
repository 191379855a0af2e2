// What `/v1/stats` says of the model's two parts.
import type { Learned, Stats } from '../../api/types.ts';
import { FEWEST_BASKETS } from '../../model/items/model.ts';
import { keyOf, type Settings } from '../../settings/table.ts';
import type { Learner } from './learner.ts';

export type ModelStatus = Pick<Stats, 'learned' | 'rows'>;

/** @param mirror the state of a cluster's mirror */
export function modelStatus(
  learner: Learner,
  { learningEnabled }: Settings,
  mirror?: 'loading' | 'following' | 'off',
): ModelStatus {
  if (!learningEnabled)
    return {
      learned: untrained('off', `${keyOf('learningEnabled')} is false.`),
      rows: { state: 'off', stale: false },
    };
  const model = learner.model?.data;
  const rows: Stats['rows'] = {
    state: model === undefined ? 'waiting' : 'ready',
    stale: learner.changes.length > 0,
    trainedAt: model?.trainedAt,
    baskets: model?.baskets,
    products: model?.products.ids.length,
  };
  if (mirror === 'off' || mirror === 'loading') {
    const reason = `The model is trained on the mirror, which is ${mirror}.`;
    return { learned: untrained(mirror === 'off' ? 'off' : 'waiting', reason), rows };
  }
  return { learned: learnedStatus(learner), rows };
}

function learnedStatus({ model, baskets, failure, isTraining: training, changes }: Learner): Learned {
  if (model?.data.items !== undefined) {
    const { trainedAt, trainingSeconds, baskets, items } = model.data;
    const report = { trainedAt, trainingSeconds, baskets, ...items.comparisons };
    return { state: 'ready', reason: failure, training, stale: changes.includes('baskets'), ...report };
  }
  if (baskets < FEWEST_BASKETS)
    return untrained('waiting', `It takes ${FEWEST_BASKETS} baskets to train and test a model.`);
  return { ...untrained('waiting', failure ?? 'The first training has not ended yet.'), training };
}

function untrained(state: 'off' | 'waiting', reason: string): Learned {
  return { state, reason, training: false, stale: false };
}
