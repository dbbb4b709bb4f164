import { volatility } from '../../prediction/volatility.js';
import type { Action } from '../flags.js';
import { note } from '../output.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async ([file], flags) => {
  const session = new SeriesSession(file, flags);
  const result = await session.savedOrNewFit();
  const paths = await volatility(result, {
    ...session.running,
    periodsPerYear: flags.periodsPerYear,
  });
  await session.finish(paths, () => [result, paths]);
  if (!flags.csv && !flags.json) note('Add --csv or --json for every row.');
};
