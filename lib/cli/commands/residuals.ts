import { residuals } from '../../checking/residuals.js';
import type { Action } from '../flags.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async ([file], flags) => {
  const session = new SeriesSession(file, flags);
  const result = await session.savedOrNewFit();
  const checked = await residuals(result, session.running);
  await session.finish(checked, () => [result, checked]);
};
