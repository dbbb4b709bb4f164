import { forecast } from '../../prediction/forecast.js';
import type { Action } from '../flags.js';
import { futureOf } from '../future.js';
import { Session } from '../session.js';

export const run: Action = async ([file], flags) => {
  const { horizon, levels, paths, seed, side, position, periodsPerYear } = flags;
  const session = new Session(file, flags);
  const result = await session.savedOrNewFit();
  session.adviseOn(result.model);
  const regressors = futureOf(result, flags, session.nextRegressors);
  const ahead = await forecast(result, {
    ...session.running,
    horizon,
    levels,
    paths,
    seed,
    regressors,
    side,
    position,
    periodsPerYear,
  });
  await session.finish(ahead, () => [result, ahead]);
};
