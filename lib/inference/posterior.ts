// The unnormalised posterior density, evaluated in batches.
import type { Vector } from '../math/linear.js';
import type { Draw } from '../model/models.js';
import { tiesError, warned, type Screening } from '../model/screening.js';
import type { Space } from '../model/space.js';
import { inTurns, quiet, type Control } from '../native/control.js';
import { logLikelihoods, type Likelihoods, type Subject } from './likelihood.js';
import { FIRST_DOUBLE_LEVEL, roundingNoise } from './resolution.js';

interface Evaluated {
  draw: Draw;
  logLikelihood: number;
  logPosterior: number;
}

/** Several times what any market shows. */
const RUNAWAY_SIGMA = 1.5;

export class Posterior {
  /** The index into LEVELS at which likelihoods are computed. */
  level = 0;
  evaluations = 0;

  constructor(
    readonly subject: Subject,
    readonly space: Space,
    readonly screening: Screening,
    readonly control: Control,
  ) {}

  get noise(): number {
    return roundingNoise(this.subject.series.returns.length, this.level);
  }

  async evaluate(points: readonly Vector[], control = quiet(this.control)): Promise<Evaluated[]> {
    const results = await inTurns(points.length, control, (index) => {
      const { draw, logPrior } = this.space.unpack(points[index]);
      return { draw, logLikelihood: -Infinity, logPosterior: logPrior };
    });
    const possible = results.filter(({ logPosterior }) => logPosterior > -Infinity);
    if (possible.length === 0) return results;
    const draws = possible.map(({ draw }) => draw);
    const { values } = await this.likelihoods(draws, this.level, this.subject, control);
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

  likelihoods(
    draws: readonly Draw[],
    level: number,
    subject = this.subject,
    control = quiet(this.control),
  ): Promise<Likelihoods> {
    this.evaluations += draws.length;
    return logLikelihoods(subject, draws, level, control);
  }

  /** The log variance can dive to meet many zeros, and gains from every widening of the grid. */
  private refuseCollapse(best: Draw): void {
    if (!warned(this.screening, 'MANY_ZEROS')) return;
    const unexplained =
      this.level >= FIRST_DOUBLE_LEVEL && !warned(this.screening, 'EXTREME_RETURN');
    if (best.sigma > RUNAWAY_SIGMA || unexplained) {
      throw tiesError('The series has so many equal returns that the fit collapses onto them');
    }
  }
}
