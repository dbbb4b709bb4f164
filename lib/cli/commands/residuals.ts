import { residuals } from '../../checking/residuals.js';
import type { Action } from '../flags.js';
import { Session } from '../session.js';

export const run: Action = async ([file], flags) => {
  const session = new Session(file, flags);
  const result = await session.savedOrNewFit();
  const checked = await residuals(result, session.running);
  await session.finish(checked, () => [result, checked]);
};
