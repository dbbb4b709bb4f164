import { backtest } from '../../checking/backtest.js';
import { loadFit } from '../../io/saved/fit.js';
import type { Action } from '../flags.js';
import { Session } from '../session.js';

export const run: Action = async ([file], flags) => {
  const { model, holdout, refitEvery, window, levels, horizon, paths, side } = flags;
  const session = new Session(file, flags);
  const parameters = flags.fit === undefined ? flags.parameters : await loadFit(flags.fit);
  const { returns, options } = await session.read();
  const tested = await backtest(returns, {
    ...options,
    model,
    holdout,
    refitEvery,
    window,
    levels,
    horizon,
    paths,
    side,
    parameters,
  });
  session.adviseOn(tested.model);
  await session.finish(tested);
};
