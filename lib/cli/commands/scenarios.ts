import { scenarios } from '../../prediction/scenarios.js';
import type { Action } from '../flags.js';
import { futureOf } from '../future.js';
import { note } from '../output.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async ([file], flags) => {
  const { horizon, paths, seed } = flags;
  const session = new SeriesSession(file, flags);
  const result = await session.savedOrNewFit();
  const regressors = futureOf(result, flags, session.nextRegressors);
  const drawn = await scenarios(result, { ...session.running, horizon, paths, seed, regressors });
  await session.finish(drawn, () => [result, drawn]);
  if (!flags.csv && !flags.json) note('Add --csv or --json for every path.');
};
