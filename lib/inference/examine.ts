// All that is done with a series before any likelihood: its screening, its priors and their space.
import { believedRanges } from '../model/averages.js';
import type { Model } from '../model/compose.js';
import type { ByParameter } from '../model/parameters.js';
import { resolvePriors } from '../model/priors/resolve.js';
import type { PriorSpec } from '../model/priors/spec.js';
import { lookAheadWarnings, screenRegressors } from '../model/screen-regressors.js';
import { Space } from '../model/space.js';
import type { Series } from '../series/data.js';
import { spreadsOf } from '../series/regressors.js';
import { screenRanges } from '../series/screen-ranges.js';
import { screenSeries, SHORT_SERIES, type Screening } from '../series/screening.js';
import { warning, type Warning } from '../warnings.js';

interface Examined {
  screening: Screening;
  priors: ByParameter<PriorSpec>;
  space: Space;
  warnings: Warning[];
}

export function examine(model: Model, series: Series, givenPriors: unknown): Examined {
  const screening = screenSeries(series);
  const { observations } = screening.summary;
  const short = `With only ${observations} returns, phi, sigma and nu mostly reflect their priors. Use ${SHORT_SERIES} or more.`;
  const warnings = [
    ...screening.faults,
    ...(observations < SHORT_SERIES ? [warning('SHORT_SERIES', short)] : []),
    ...screenRanges(series, believedRanges(series)),
    ...lookAheadWarnings(model, series),
  ];
  screenRegressors(model, series);
  const spreads = spreadsOf(series.regressors);
  const priors = resolvePriors(model, givenPriors, screening.scale, spreads);
  return { screening, priors, space: new Space(model, priors, screening.scale, spreads), warnings };
}
