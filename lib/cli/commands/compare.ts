import { compare } from '../../checking/compare.js';
import { fit } from '../../inference/fit.js';
import { LEVERAGE_MODELS, PAPER_MODELS, type ModelChoice } from '../../model/compose.js';
import type { Action } from '../flags.js';
import { note } from '../output.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async ([file], flags) => {
  const models =
    flags.models?.join() === 'all'
      ? [...PAPER_MODELS, ...LEVERAGE_MODELS]
      : (flags.models as ModelChoice[] | undefined);
  const session = new SeriesSession(file, flags);
  const { returns, options } = await session.read();
  const ranking = await compare(returns, { ...options, models });
  if (!models)
    note(
      `These are the paper's models. To include the best forecaster, add --models auto,${ranking.models[0].model}.`,
    );
  const [{ model, priors }] = ranking.models;
  await session.finish(ranking, async () => [
    ranking,
    await fit(returns, { ...options, model, priors }),
  ]);
};
