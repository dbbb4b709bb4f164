import { backtest } from '../../checking/backtest.js';
import { HOLDOUT_OPTIONS } from '../../checking/holdout.js';
import { loadFit } from '../../io/saved/fit.js';
import type { Action } from '../flags.js';
import { pick } from '../options.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async ([file], flags) => {
  const session = new SeriesSession(file, flags);
  const parameters = flags.fit === undefined ? flags.parameters : await loadFit(flags.fit);
  const { returns, options } = await session.read();
  const own = pick(flags, 'model', 'window', 'side', ...HOLDOUT_OPTIONS);
  const tested = await backtest(returns, { ...options, ...own, parameters });
  session.adviseOn(tested.model);
  await session.finish(tested);
};
