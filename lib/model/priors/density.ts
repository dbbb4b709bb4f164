// Each prior as a normalised density on its parameter's unconstrained scale.
import { VolgridError } from '../../errors.js';
import { bounded, logistic, type Transform } from '../../math/transforms.js';
import { addon } from '../../native/addon.js';
import type { Parameter } from '../parts/part.js';
import type { Distribution, PriorSpec } from './spec.js';

interface Density {
  logDensity(u: number): number;
  gradient(u: number): number;
  /** Roughly where the prior is, and how wide. */
  centre: number;
  sd: number;
}

export interface Prior extends Density {
  name: string;
  parameter: Parameter;
  spec: Distribution;
  transform: Transform;
}

const LOG_SQRT_2PI = Math.log(2 * Math.PI) / 2;

/** The prior's own bounds if it has any, else those of its parameter. */
export function boundsOf({ support }: Parameter, spec: PriorSpec): [number, number] {
  if ('lower' in spec && spec.lower !== undefined) return [spec.lower, spec.upper ?? Infinity];
  return 'lower' in support ? [support.lower, support.upper] : [-Infinity, Infinity];
}

function transformOf(
  parameter: Parameter,
  spec: PriorSpec,
  scale: number,
  spread: number,
): Transform {
  const { support } = parameter;
  return 'lower' in support
    ? bounded(...boundsOf(parameter, spec))
    : support.inUnits(scale, spread);
}

function normal(mean: number, sd: number): Density {
  const logConstant = -Math.log(sd) - LOG_SQRT_2PI;
  return {
    logDensity: (u) => logConstant - ((u - mean) / sd) ** 2 / 2,
    gradient: (u) => (mean - u) / sd ** 2,
    centre: mean,
    sd,
  };
}

function beta(a: number, b: number): Density {
  const special = addon();
  const logConstant = special.logGamma(a + b) - special.logGamma(a) - special.logGamma(b);
  return {
    logDensity: (u) => logConstant - a * Math.log1p(Math.exp(-u)) - b * Math.log1p(Math.exp(u)),
    gradient: (u) => a - (a + b) * logistic(u),
    centre: Math.log(a / b),
    sd: Math.sqrt(1 / a + 1 / b),
  };
}

/** sigma^2 = exp(2u) is inverse gamma. */
function inverseGamma(shape: number, scale: number): Density {
  const logConstant = Math.LN2 + shape * Math.log(scale) - addon().logGamma(shape);
  return {
    logDensity: (u) => logConstant - 2 * shape * u - scale * Math.exp(-2 * u),
    gradient: (u) => 2 * scale * Math.exp(-2 * u) - 2 * shape,
    centre: Math.log(scale / shape) / 2,
    sd: 0.5 / Math.sqrt(shape),
  };
}

function gamma(parameter: Parameter, spec: Distribution & { distribution: 'gamma' }): Density {
  const special = addon();
  const { shape, rate } = spec;
  const [lower, upper] = boundsOf(parameter, spec);
  const transform = bounded(lower, upper);
  const beyond = upper === Infinity ? 0 : special.gammaTail(rate * upper, shape);
  const mass = special.gammaTail(rate * lower, shape) - beyond;
  if (!(mass > 0)) {
    throw new VolgridError(
      'INVALID_OPTION',
      `The prior of ${parameter.name} has no probability between its bounds. Widen them, or change the prior.`,
    );
  }
  const logConstant = shape * Math.log(rate) - special.logGamma(shape) - Math.log(mass);
  const centre = transform.free(shape / rate);
  return {
    logDensity(u) {
      const x = transform.natural(u);
      return logConstant + (shape - 1) * Math.log(x) - rate * x + Math.log(transform.slope(u));
    },
    gradient: (u) =>
      ((shape - 1) / transform.natural(u) - rate) * transform.slope(u) + transform.bend(u),
    centre: Number.isFinite(centre) ? centre : 0,
    sd: Math.min(2, 1 / Math.sqrt(shape)),
  };
}

function densityOf(parameter: Parameter, spec: Distribution, transform: Transform): Density {
  switch (spec.distribution) {
    case 'normal':
      return normal(transform.free(spec.mean), spec.sd / transform.slope(0));
    case 'transformedNormal':
      return normal(spec.mean, spec.sd);
    case 'beta':
      return beta(spec.a, spec.b);
    case 'inverseGamma':
      return inverseGamma(spec.shape, spec.scale);
    case 'gamma':
      return gamma(parameter, spec);
  }
}

export function buildPrior(
  parameter: Parameter,
  spec: Distribution,
  scale: number,
  spread = 1,
): Prior {
  const transform = transformOf(parameter, spec, scale, spread);
  const { name } = parameter;
  return { name, parameter, spec, transform, ...densityOf(parameter, spec, transform) };
}
