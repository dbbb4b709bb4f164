// The fit of one asset of a panel, here or in a pool.
import { anyNotable } from '../../checking/refits.js';
import {
  isFaultOfInput,
  isPermanent,
  messageOf,
  toFailure,
  VolgridError,
  type ErrorCode,
  type Failure,
} from '../../errors.js';
import { checkFit } from '../../inference/check-fit.js';
import { fit as fitOne } from '../../inference/fit.js';
import { HIGHEST_SAFE_K } from '../../inference/importance/pareto.js';
import type { FitOptions } from '../../inference/options.js';
import type { Fit } from '../../inference/result.js';
import { update as updateOne } from '../../inference/update/update.js';
import { LEAST_ESS } from '../../inference/warnings.js';
import { mapValues, toArray } from '../../math/linear.js';
import type { Priors } from '../../model/priors/resolve.js';
import type { Control } from '../../native/control.js';
import { calendarOf } from '../../series/calendar.js';
import { badSeries, type SeriesOptions } from '../../series/data.js';
import { FEWEST_RETURNS } from '../../series/screening.js';
import { longestOddRun, ODD_RUN, unitsWarning } from '../../series/units.js';
import { checkCount, checkSeed, invalid, isRecord, optional } from '../../validate.js';
import { PANEL_PRIORS } from '../panel/averages.js';
import type { Panel } from '../panel/panel.js';
import type { OwnSeries } from './margin.js';

/** What can fit one series: a pool, or a few lines that send it to a queue. */
export interface AssetFitter {
  fit(returns: number[], options: Omit<FitOptions<'auto'>, 'threads' | 'onProgress'>): Promise<Fit>;
  /** How many assets it is sent at a time. 64 by default. */
  readonly workers?: number;
}

export interface Fitting {
  seed: number;
  pool: AssetFitter | undefined;
}

export function checkFitting({ seed, pool }: Partial<Record<keyof Fitting, unknown>>): Fitting {
  if (pool !== undefined && !(isRecord(pool) && typeof pool.fit === 'function'))
    throw invalid('pool', 'a pool, or another object with fit(returns, options),', pool);
  optional(pool?.workers, (count) => checkCount('pool.workers', count, 1, Infinity));
  return { seed: checkSeed(seed), pool: pool as AssetFitter | undefined };
}

/** A queue passes on only the message, which starts with the code. */
function failureOf(error: unknown): Failure {
  const [, code, message] = /^([A-Z_]+): (.*)$/s.exec(messageOf(error)) ?? [];
  const failure =
    error instanceof VolgridError ? toFailure(error) : { code: code as ErrorCode, message };
  if (isPermanent(failure.code)) return failure;
  throw error;
}

function requirePanelFrequency({ dates }: Panel, { rows, options }: OwnSeries): void {
  // Reading the dates takes time, and an asset with most of the panel's days has its frequency.
  if (rows.length < FEWEST_RETURNS || rows[rows.length - 1] - rows[0] < 2 * rows.length) return;
  const [step, usual] = [options.dates ?? null, dates].map((own) => calendarOf(own).period);
  if (step && usual && step !== usual)
    throw badSeries(
      `Its prices are a ${step} apart, and the panel's a ${usual}. Give every asset at one frequency.`,
    );
}

/** So that a queue can send them as JSON. */
const asArrays = ({ ranges, regressors }: OwnSeries['options']): SeriesOptions => ({
  ranges: ranges && toArray(ranges),
  regressors: regressors && {
    variance: mapValues(regressors.variance ?? {}, (column) => toArray(column as Float64Array)),
  },
});

/** A portfolio uses only each posterior's centre, which takes fewer draws than its intervals. */
const CENTRE_DRAWS = 160;

export async function fitAsset(
  panel: Panel,
  own: OwnSeries,
  { seed, pool }: Fitting,
  { threads, signal }: Control,
  priors?: Priors,
): Promise<Fit | Failure> {
  const { returns, options } = own;
  const shared = {
    ...options,
    model: 'auto',
    seed,
    signal,
    priors: { ...(options.regressors && PANEL_PRIORS), ...(priors as object) },
  } as const;
  try {
    requirePanelFrequency(panel, own);
    const send = async (draws?: number): Promise<Fit> =>
      pool
        ? checkFit(await pool.fit(toArray(returns), { ...shared, ...asArrays(options), draws }))
        : fitOne(returns, { ...shared, threads, draws });
    const quick = await send(CENTRE_DRAWS);
    const { ess, paretoK } = quick.diagnostics;
    return ess < LEAST_ESS || paretoK >= HIGHEST_SAFE_K ? await send() : quick;
  } catch (error) {
    return failureOf(error);
  }
}

/** Whether the days that a fit lacks could raise a warning. */
function hasNotableDays({ series, summary }: Fit, { returns, options }: OwnSeries): boolean {
  const known = series.returns.length;
  const ranges = series.ranges ? options.ranges : null;
  return (
    anyNotable({ returns, ranges }, { from: known, to: returns.length }, summary.sd) ||
    Math.abs(longestOddRun(returns, known, summary.sd)) >= ODD_RUN
  );
}

/** The fit with the days that it lacks. With `mayWait`, ordinary ones leave it as it is. */
export async function updateAsset(
  old: Fit,
  own: OwnSeries,
  mayWait: boolean,
  anew: () => Promise<Fit | Failure>,
  { threads, signal }: Control,
): Promise<Fit | Failure> {
  const known = old.series.returns.length;
  if (own.returns.length === known || (mayWait && !hasNotableDays(old, own))) return old;
  const { dates, ranges, regressors } = own.options;
  try {
    return await updateOne(old, own.returns.subarray(known), {
      threads,
      signal,
      dates: dates?.slice(known),
      ranges: ranges?.subarray(known),
      regressors: regressors && {
        variance: mapValues(regressors.variance ?? {}, (column) => column.slice(known)),
      },
    });
  } catch (error) {
    if (!isFaultOfInput(error)) throw error;
  }
  const outcome = await anew();
  // A fit from scratch cannot see that the new returns are in other units.
  const run = longestOddRun(own.returns, known, old.summary.sd);
  if ('kind' in outcome && Math.abs(run) >= ODD_RUN)
    outcome.warnings.unshift(unitsWarning(`${Math.abs(run)} returns in a row`, run < 0));
  return outcome;
}
