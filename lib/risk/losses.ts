// Scores of risk forecasts, whose expected values are least for the true VaR and ES. Lower is better.
import { mean } from '../math/statistics.js';
import type { Losses } from './levels.js';

/** A forecast beside the loss that followed. */
export interface Outcome extends Losses {
  loss: number;
}

/** The pinball loss of the VaR, in the units of the losses. */
export function quantileLoss(level: number, outcomes: readonly Outcome[]): number {
  return mean(
    outcomes.map(
      ({ loss, valueAtRisk }) => (Number(loss > valueAtRisk) - level) * (loss - valueAtRisk),
    ),
  );
}

/** Fissler and Ziegel's joint loss, in the form whose differences are free of the units. It needs a positive ES. */
export function fzLoss(level: number, outcomes: readonly Outcome[]): number | null {
  const value = mean(
    outcomes.map(({ loss, valueAtRisk, expectedShortfall }) => {
      const shortfall = expectedShortfall ?? NaN;
      return (
        (Math.max(0, loss - valueAtRisk) / level + valueAtRisk) / shortfall +
        Math.log(shortfall) -
        1
      );
    }),
  );
  return Number.isFinite(value) ? value : null;
}
