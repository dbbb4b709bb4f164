// The live filter: one return at a time, at fixed parameters, in constant memory.
import { VolgridError } from '../errors.js';
import { mapValues } from '../math/linear.js';
import {
  believedRange,
  nextAverages,
  regressorOf,
  usualRange,
  type Averages,
} from '../model/averages.js';
import { formatVersionOf, hasMoment, type Model } from '../model/compose.js';
import { MU } from '../model/parts/dynamics.js';
import type { Draw } from '../model/parts/part.js';
import { shiftOf } from '../model/parts/regressors.js';
import { checkLevel, riskOf, riskPlan } from '../risk/levels.js';
import type { Measure } from '../risk/measure.js';
import { checkExposure, quoteRisk } from '../risk/money.js';
import { checkSide, lossOf, probabilityOf } from '../risk/sides.js';
import { checkRange, isReturn, returnError } from '../series/check.js';
import { returnInWords } from '../series/data.js';
import { afterReturn, isSpike, spikeWarning } from '../series/extremes.js';
import { haltWarning, SHORTEST_HALT } from '../series/halts.js';
import { checkRegressorRow, EQUATIONS, requireRegressors } from '../series/regressors.js';
import { dayRangeWarnings } from '../series/screen-ranges.js';
import { LONG_RUN, tiesWarning } from '../series/screening.js';
import { nextOddRun, ODD_RUN, unitsWarning } from '../series/units.js';
import { checkKeys, inRange } from '../validate.js';
import { extrapolationWarnings } from './extrapolation.js';
import type { FilterHandle } from './filter-handle.js';
import type { FilterPlace, FilterState } from './filter-state.js';
import type { Filter } from './filter-types.js';
import { EXTREME_RESIDUAL, extremeWarning } from './live-settings.js';
import { noMomentWarning } from './moments.js';

export function shiftsOf(
  { parameters }: Model,
  draw: Draw,
  valueOf: (name: string) => number,
): number[] {
  return EQUATIONS.map((equation) => shiftOf(parameters, equation, draw, valueOf));
}

/** A number is let pass, since `returns.map(live.update)` hands on an index. */
function optionsOf<Key extends string>(
  call: string,
  options: unknown,
  known: Key[],
): Partial<Record<Key, unknown>> {
  if (options === undefined || typeof options === 'number') return {};
  return checkKeys(`the options of ${call}`, options, known);
}

/** What a filter remembers besides the probabilities of its states. */
interface Carried
  extends
    Pick<
      FilterState,
      'repeats' | 'usual' | 'usualSize' | 'oddRun' | 'idle' | 'recent' | 'beforeZeros'
    >,
    Partial<Measure> {
  averages: Averages;
}

export function wrap(
  model: Model,
  parameters: Draw,
  handle: FilterHandle,
  carried: Carried,
): Filter {
  let { repeats, averages, usualSize, oddRun = 0, idle = 0, beforeZeros, recent } = carried;
  const { usual, units = null, compounding = 'log' } = carried;
  let shift = 0;
  let spanned = false;
  let last = handle.native.save().lag;

  /** Tells the native filter what the regressors add on the coming day. */
  function expect(regressors: unknown): Record<string, number> {
    if (regressors === undefined && model.regressors.length + model.averages.length === 0) {
      if (idle > 0 || spanned) handle.native.expect(0, Math.log1p(idle));
      spanned = idle > 0;
      return {};
    }
    const row = checkRegressorRow(regressors);
    requireRegressors(model.regressors, row, 'on that day');
    const [mean, logVariance] = shiftsOf(
      model,
      parameters,
      (name) => row[name] ?? regressorOf(averages[name]),
    );
    if (!isReturn(mean) || !inRange(logVariance, MU.range)) {
      throw new VolgridError(
        'INVALID_SERIES',
        'The regressors move the forecast beyond what can be computed. Check their units.',
      );
    }
    handle.native.expect(mean, logVariance + Math.log1p(idle));
    shift = logVariance;
    return row;
  }

  function place(): FilterPlace {
    const { lag, firstState, predicted } = handle.native.save();
    return {
      lag,
      firstState,
      predicted: Array.from(predicted),
      ...(model.averages.length > 0 && { averages: { ...averages } }),
    };
  }

  /** The earlier zeros were taken for returns, so it goes back and steps over them. */
  function beginHalt(from: FilterPlace): void {
    handle.native.restore({ ...from, predicted: Float64Array.from(from.predicted) });
    averages = { ...from.averages };
    for (; idle < repeats - 1; idle++) handle.native.update(NaN);
  }

  return {
    model: model.name,
    parameters: Object.freeze({ ...parameters }),
    update(y, options) {
      if (!isReturn(y)) throw returnError('the return', y);
      const given = optionsOf('update', options, ['range', 'regressors']);
      const range = checkRange(given.range ?? NaN, 'the range');
      const row = expect(given.regressors);
      repeats = y === last ? repeats + 1 : 1;
      const spiked = recent && isSpike(recent.ratio, last, y);
      last = y;
      if (y === 0 && idle === 0 && !beforeZeros) [beforeZeros, repeats] = [place(), 1];
      if (y === 0 && beforeZeros && repeats === SHORTEST_HALT) beginHalt(beforeZeros);
      if (y !== 0 || idle > 0) beforeZeros = undefined;
      const halted = y === 0 && idle > 0;
      const span = idle + 1;
      const { logDensity, pseudoResidual, logVariance, volatility, extreme } = handle.native.update(
        halted ? NaN : y,
      );
      idle = halted ? span : 0;
      if (halted) {
        const warnings = [haltWarning(`on the last ${idle} days`, idle)];
        return { logDensity, pseudoResidual, logVariance, volatility, warnings };
      }
      const warnings =
        repeats >= LONG_RUN ? [tiesWarning(`The last ${repeats} returns are exactly ${y}`)] : [];
      if (extreme || Math.abs(pseudoResidual) > EXTREME_RESIDUAL)
        warnings.push(
          extremeWarning(`The return of ${returnInWords(y, { units, compounding })} is`),
        );
      usualSize ??= Math.exp((parameters.mu + shift) / 2);
      if (spiked) warnings.push(spikeWarning('with the return before this one'));
      recent = afterReturn(recent?.size ?? volatility, y);
      oddRun = nextOddRun(oddRun, y, usualSize);
      if (Math.abs(oddRun) >= ODD_RUN)
        warnings.push(unitsWarning(`The last ${Math.abs(oddRun)} returns`, oddRun < 0));
      if (usual)
        warnings.push(
          ...extrapolationWarnings(
            model,
            usual,
            mapValues(row, (value) => [value]),
          ),
        );
      if (model.averages.length > 0) {
        const [daily, typical] = [y / Math.sqrt(span), usualRange(model, averages)];
        warnings.push(...dayRangeWarnings(typical, daily, believedRange(typical, daily, range)));
        averages = nextAverages(model, averages, y, range, span);
      }
      return { logDensity, pseudoResidual, logVariance, volatility, warnings };
    },
    valueAtRisk(level, options) {
      const given = optionsOf('valueAtRisk', options, ['regressors', 'side']);
      const side = checkSide(given.side);
      expect(given.regressors);
      return lossOf(handle.native.quantile(probabilityOf(checkLevel(level), side)), side);
    },
    risk(level, options) {
      const given = optionsOf('risk', options, ['regressors', 'side', 'position']);
      const exposure = checkExposure(given, { units, compounding });
      expect(given.regressors);
      const { next } = handle.native.risk({ risk: riskPlan([checkLevel(level)], exposure) });
      return quoteRisk(riskOf(level, exposure.side, next, 0), exposure, next.tailGrowths[0]);
    },
    expectedShortfall(level, options) {
      const given = optionsOf('expectedShortfall', options, ['regressors', 'side']);
      const side = checkSide(given.side);
      expect(given.regressors);
      if (hasMoment(model, parameters, 1))
        return lossOf(handle.native.tailMean(checkLevel(level), side === 'short'), side);
      throw new VolgridError(
        'MOMENT_UNDEFINED',
        noMomentWarning('mean', 'Expected Shortfall').message,
      );
    },
    nextVolatility(options) {
      expect(optionsOf('nextVolatility', options, ['regressors']).regressors);
      return handle.native.volatility();
    },
    save() {
      return {
        format: 'volgrid-filter',
        version: formatVersionOf(model),
        model: model.name,
        parameters: { ...parameters },
        ...place(),
        repeats,
        ...(idle > 0 && { idle }),
        ...(beforeZeros && { beforeZeros: structuredClone(beforeZeros) }),
        ...(usual && { usual: structuredClone(usual) }),
        units,
        compounding,
        ...(usualSize !== undefined && { usualSize }),
        oddRun,
        ...(recent && { recent: { ...recent } }),
      };
    },
  };
}
