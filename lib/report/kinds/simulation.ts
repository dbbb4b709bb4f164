// A simulated series, as CSV.
import type { Simulation } from '../../model/simulate.js';
import type { Kind } from '../kind.js';

export const SIMULATION: Kind<Simulation> = {
  fields: ['returns', 'logVariance', 'seed'],
  rows: ({ returns, logVariance, ranges }) =>
    returns.map((y, day) => ({
      return: y,
      logVariance: logVariance[day],
      ...(ranges && { range: ranges[day] }),
    })),
};
