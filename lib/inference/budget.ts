// No series may cost a fit more than 20 ordinary ones. The kernel counts its own work, so the same
// series meets the bound at the same place on any machine of one instruction set.
import { VolgridError } from '../errors.js';

/**
 * Work is counted in days of one draw, at an ordinary series' cost. The allowance is under the
 * promised 20 fits, because the last batch may overrun it and the checks afterwards are not counted.
 */
const ALLOWED_FITS = 13;
/** The likelihoods that every fit spends on its starts, its proposal and the check of its grid. */
const FIXED_LIKELIHOODS = 150;
/** Each Newton step takes about half the square of the parameters, and a hard search takes eight. */
const LIKELIHOODS_PER_PAIR = 4;
/** A draw's JavaScript and its tables cost as much as this many of its days. */
const OVERHEAD_DAYS = 500;
/** One sample may have this share of what is left, since its check costs much of the rest. */
const SHARE_FOR_SAMPLE = 0.75;

export class OverBudget extends VolgridError {
  constructor() {
    super('NUMERICAL_FAILURE', 'The fit would take too long.');
  }
}

export class Budget {
  private left: number;
  /** What a draw cost in the last sizeable batch. */
  private usualCost = 0;

  constructor(days = Infinity, draws = Infinity, parameters = 0) {
    const search = FIXED_LIKELIHOODS + LIKELIHOODS_PER_PAIR * parameters ** 2;
    this.left = ALLOWED_FITS * (draws + search) * (days + OVERHEAD_DAYS);
  }

  get allowance(): number {
    return Math.max(0, this.left);
  }

  spend(draws: number, work: number, typical: boolean): void {
    const cost = work + draws * OVERHEAD_DAYS;
    this.left -= cost;
    if (typical) this.usualCost = cost / draws;
  }

  /** How many draws like the last ones a sample may have: a power of two, as Sobol points want. */
  get mostDraws(): number {
    return 2 ** Math.floor(Math.log2((SHARE_FOR_SAMPLE * this.allowance + 1) / this.usualCost));
  }

  lift(): void {
    this.left = Infinity;
  }
}
