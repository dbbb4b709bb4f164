// The unnormalised posterior density, evaluated in batches.
import type { Vector } from '../math/linear.js';
import type { Draw } from '../model/models.js';
import type { Space } from '../model/space.js';
import { quiet, type Control } from '../native/control.js';
import { logLikelihoods, type Likelihoods, type Subject } from './likelihood.js';

export interface Evaluated {
  draw: Draw;
  logLikelihood: number;
  logPosterior: number;
}

export class Posterior {
  /** The index into LEVELS at which likelihoods are computed. */
  level = 0;
  evaluations = 0;

  constructor(
    readonly subject: Subject,
    readonly space: Space,
    readonly control: Control,
  ) {}

  async evaluate(points: readonly Vector[], control = quiet(this.control)): Promise<Evaluated[]> {
    const results = points.map((point) => {
      const { draw, logPrior } = this.space.unpack(point);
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
}
