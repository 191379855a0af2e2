import { ratio } from '../load/rounds.ts';
import { Tally } from '../load/tally.ts';
import { OriginalTests } from '../original-tests.ts';
import type { Part } from '../plan.ts';
import type { Figure, Run } from '../report/results.ts';
import { startBare, startSidecar, verifyBaskets } from '../sidecar.ts';

/** The bare routes are held for as long as the sidecar: half just before and half just after, so that drift cancels. */
export const original: Part = async (plan) => {
  const [bareRoutes, sidecar] = [await startBare(), await startSidecar(plan)];
  const onBare = new OriginalTests(bareRoutes, { checked: false });
  const onSidecar = new OriginalTests(sidecar, { checked: true });
  const stint = {
    users: plan.users,
    ramp: Math.min(plan.ramp, 5),
    hold: plan.hold / 2,
  };
  const [runs, figures]: [Run[], Figure[]] = [[], []];

  for (const test of ['indexing', 'searching'] as const) {
    const bare = new Tally(`bare route, ${test} users`, [bareRoutes]);
    const product = new Tally(`the original's ${test} test`, [sidecar]);
    await onBare[test](bare, stint);
    await onSidecar[test](product, plan);
    await onBare[test](bare, stint);
    await verifyBaskets(sidecar, onSidecar.accepted);
    runs.push(bare.toRun(), product.toRun());
    figures.push(ratio({ run: product.toRun(), rates: [] }, { run: bare.toRun(), rates: [] }, 0.9));
  }
  return { runs, figures };
};
