// The unnormalised posterior density, evaluated in batches.
import { numbersOf, type Vector } from '../math/linear.js';
import type { Draw } from '../model/parts/part.js';
import type { Space } from '../model/space.js';
import { DRAW_COST, eachInTurn, quiet, type Control } from '../native/control.js';
import { tiesError, type Screening } from '../series/screening.js';
import { Budget, OverBudget } from './budget.js';
import {
  LANES,
  logLikelihoods,
  logLikelihoodsByMoments,
  type Likelihoods,
  type Subject,
} from './likelihood/batch.js';
import { FIRST_DOUBLE_TIER, MOMENT_TIER, roundingNoise, TIERS } from './likelihood/resolution.js';

interface Evaluated {
  draw: Draw;
  logLikelihood: number;
  logPosterior: number;
}

/** Several times what any market shows. */
const RUNAWAY_SIGMA = 1.5;

export class Posterior {
  constructor(
    readonly subject: Subject,
    readonly space: Space,
    readonly screening: Screening,
    readonly control: Control,
    /** The index into TIERS at which likelihoods are computed, or MOMENT_TIER. */
    readonly tier = 0,
    /** These two are shared with every posterior made from this one. */
    readonly budget = new Budget(),
    private readonly count = { evaluations: 0 },
  ) {}

  atTier(tier: number, subject = this.subject): Posterior {
    return new Posterior(
      subject,
      this.space,
      this.screening,
      this.control,
      tier,
      this.budget,
      this.count,
    );
  }

  finer(): Posterior {
    return this.atTier(this.tier + 1);
  }

  get evaluations(): number {
    return this.count.evaluations;
  }

  get noise(): number {
    return roundingNoise(this.subject.series.returns.length, TIERS[Math.max(0, this.tier)]);
  }

  async evaluate(points: readonly Vector[], control = quiet(this.control)): Promise<Evaluated[]> {
    const results = await eachInTurn(
      points,
      DRAW_COST,
      (point) => {
        const { draw, logPrior } = this.space.unpack(point);
        return { draw, logLikelihood: -Infinity, logPosterior: logPrior };
      },
      control,
    );
    const possible = results.filter(({ logPosterior }) => logPosterior > -Infinity);
    if (possible.length === 0) return results;
    const draws = possible.map(({ draw }) => draw);
    const { values } = await (this.tier === MOMENT_TIER
      ? this.byMoments(draws, control)
      : this.likelihoods(draws, control));
    possible.forEach((result, i) => {
      result.logLikelihood = values[i];
      result.logPosterior += values[i];
    });
    this.refuseCollapse(possible.reduce((a, b) => (b.logPosterior > a.logPosterior ? b : a)).draw);
    return results;
  }

  async logDensities(points: readonly Vector[]): Promise<number[]> {
    return (await this.evaluate(points)).map(({ logPosterior }) => logPosterior);
  }

  /** By the moment filter: each point's log density, and the log likelihood of each of `count` stretches of days. */
  async byBlocks(
    points: readonly Vector[],
    count: number,
  ): Promise<{ value: number; blocks: Float64Array }[]> {
    const unpacked = points.map((point) => this.space.unpack(point));
    if (unpacked.some(({ logPrior }) => logPrior === -Infinity))
      return points.map(() => ({ value: -Infinity, blocks: new Float64Array(count) }));
    const { values } = await this.byMoments(
      unpacked.map(({ draw }) => draw),
      quiet(this.control),
      count,
    );
    return unpacked.map(({ logPrior }, k) => {
      const totals = values.subarray(k * count, (k + 1) * count);
      return {
        value: logPrior + totals[count - 1],
        blocks: numbersOf(count, (block) => totals[block] - (block > 0 ? totals[block - 1] : 0)),
      };
    });
  }

  async likelihoods(draws: readonly Draw[], control = quiet(this.control)): Promise<Likelihoods> {
    const { subject, tier, budget } = this;
    this.count.evaluations += draws.length;
    const found = await logLikelihoods(subject, draws, TIERS[tier], control, budget.allowance);
    budget.spend(draws.length, found.work, draws.length > LANES);
    return found;
  }

  private async byMoments(
    draws: readonly Draw[],
    control: Control,
    blocks?: number,
  ): Promise<Pick<Likelihoods, 'values'>> {
    if (this.budget.allowance === 0) throw new OverBudget();
    this.count.evaluations += draws.length;
    const found = await logLikelihoodsByMoments(this.subject, draws, control, blocks);
    this.budget.spend(draws.length, found.work, draws.length > LANES);
    return found;
  }

  /** The log variance can dive to meet many zeros, and gains from every widening of the grid. */
  private refuseCollapse(best: Draw): void {
    if (!this.screening.hasTies) return;
    const unexplained = this.tier >= FIRST_DOUBLE_TIER && !this.screening.hasExtreme;
    if (best.sigma > RUNAWAY_SIGMA || unexplained) {
      throw tiesError('The series has so many equal returns that the fit collapses onto them');
    }
  }
}
