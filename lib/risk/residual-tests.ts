// Under a right model, pseudo-residuals are independent and standard normal.
import { jarqueBeraP, ljungBoxP } from '../math/statistics.js';

/** Each p-value is that of a correct model: a small one rejects it. */
export interface ResidualTests {
  /** Are the pseudo-residuals normal? */
  jarqueBeraP: number;
  /** Are they uncorrelated, to lag 10? */
  ljungBoxP: number;
  /** Are their squares? If not, the model leaves some clustering of volatility unexplained. */
  ljungBoxSquaredP: number;
}

export const LAGS = 10;

export function testResiduals(residuals: readonly number[]): ResidualTests {
  return {
    jarqueBeraP: jarqueBeraP(residuals),
    ljungBoxP: ljungBoxP(residuals, LAGS),
    ljungBoxSquaredP: ljungBoxP(
      residuals.map((residual) => residual * residual),
      LAGS,
    ),
  };
}
