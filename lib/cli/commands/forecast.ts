import { forecast } from '../../prediction/forecast.js';
import type { Action } from '../flags.js';
import { futureOf } from '../future.js';
import { pick } from '../options.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async ([file], flags) => {
  const session = new SeriesSession(file, flags);
  const result = await session.savedOrNewFit();
  session.adviseOn(result.model);
  const regressors = futureOf(result, flags, session.nextRegressors);
  const own = pick(
    flags,
    'horizon',
    'levels',
    'paths',
    'seed',
    'side',
    'position',
    'periodsPerYear',
  );
  const ahead = await forecast(result, { ...session.running, ...own, regressors });
  await session.finish(ahead, () => [result, ahead]);
};
