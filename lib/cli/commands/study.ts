import { study } from '../../checking/study.js';
import { checkModel } from '../../model/compose.js';
import type { Action } from '../flags.js';
import { inferenceOptionsOf } from '../options.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async (_, flags) => {
  const { model, parameters, length, replicates } = flags;
  const session = new SeriesSession(undefined, flags);
  const result = await study({
    ...inferenceOptionsOf(flags),
    ...session.running,
    model: checkModel(model).name,
    parameters,
    length,
    replicates,
  });
  await session.finish(result);
};
