// No series may cost a fit more than 20 ordinary ones. The kernel counts its own work, so the same
// series meets the bound at the same place on any machine of one instruction set.
import { VolgridError } from '../errors.js';

/** Work is counted in days of one draw, at an ordinary series' cost. */
const ORDINARY_FITS = 13;
/** What an ordinary fit does besides its sample, in draws: the search grows with the parameters. */
const searchCost = (parameters: number): number => 150 + 4 * parameters * parameters;
/** What a draw costs in JavaScript and in set-up, as days. */
const OVERHEAD_DAYS = 500;
/** Of what is left, for one sample: its check costs much of the rest. */
const SHARE_FOR_SAMPLE = 0.75;

export class OverBudget extends VolgridError {
  constructor() {
    super('NUMERICAL_FAILURE', 'The fit would take too long.');
  }
}

export class Budget {
  evaluations = 0;
  private left: number;
  /** Of a draw in the last sizeable batch. */
  private usualCost = 0;

  constructor(days = Infinity, draws = Infinity, parameters = 0) {
    this.left = ORDINARY_FITS * (draws + searchCost(parameters)) * (days + OVERHEAD_DAYS);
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
