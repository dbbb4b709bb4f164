// A process's first fit spends a third of its time on the tables of its errors. They can be built beforehand.
import { AUTO } from '../../model/auto.js';
import { withAverages } from '../../model/averages.js';
import { checkModel } from '../../model/compose.js';
import { exampleParameters } from '../../model/parameters.js';
import { buildInUse } from '../../native/addon.js';
import { checkControl } from '../../native/control.js';
import { checkSeries } from '../../series/check.js';
import { logLikelihoodsByMoments, subjectAt } from './batch.js';

/** The span of nu that a search usually visits, as multiples of its usual start. */
const TAILS = [1, 0.6, 1.7, 0.35, 3, 5];

/** It never fails: whatever is wrong, the fit itself will say. */
export async function warmUp(choice: unknown): Promise<void> {
  try {
    const model = checkModel(choice === 'auto' ? AUTO.closesAlone : choice);
    const { tails } = model.family;
    if (!tails || buildInUse() === 'wasm') return;
    const draws = TAILS.map((times) => exampleParameters(model, { nu: times * tails.starts[0] }));
    const series = withAverages(model, checkSeries([1], { ranges: [1] }));
    await logLikelihoodsByMoments(
      subjectAt(model, series, draws[0]),
      draws,
      checkControl({ threads: 1 }),
    );
  } catch {
    // As above.
  }
}
