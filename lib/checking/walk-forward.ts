// Walks through a holdout: fit on the past alone, then forecast each period until the next refit.
import { isFaultOfInput, toFailure, type Failure } from '../errors.js';
import type { Days } from '../inference/update/reweighting.js';
import { partOf, quiet, type Control } from '../native/control.js';

export interface Schedule {
  /** The days of the holdout. */
  holdout: Days;
  refitEvery: number;
  /** The most days to fit to. */
  window: number;
}

/** Anything that can be fitted, and then stepped through days that it has not seen. */
export interface Forecaster<Fitted, Period> {
  /** Fits `windows[index]`. It is called for each window in turn, so it may build on the last. */
  fit(windows: Days[], index: number, control: Control): Promise<Fitted>;
  step(fitted: Fitted, days: Days): Promise<Period[]>;
}

/** What is in force from a day on. After a failure it is the last good fit, if there was one. */
export interface Stage<Fitted> {
  index: number;
  fitted: Fitted | null;
  failure: Failure | null;
}

/** The rest of the progress is for the last forecasts and the tests. */
const SHARE_FOR_FITS = 0.95;

export async function walkForward<Fitted, Period>(
  forecaster: Forecaster<Fitted, Period>,
  { holdout, refitEvery, window }: Schedule,
  control: Control,
): Promise<{ periods: Period[]; stages: Stage<Fitted>[] }> {
  const windows: Days[] = [];
  for (let to = holdout.from; to < holdout.to; to += refitEvery)
    windows.push({ from: Math.max(0, to - window), to });
  const stages: Stage<Fitted>[] = [];
  const blocks: Promise<Period[]>[] = [];
  let fitted: Fitted | null = null;
  let firstError: unknown;
  for (const [index, { to: from }] of windows.entries()) {
    const [before, after] = [index, index + 1].map((k) => (SHARE_FOR_FITS * k) / windows.length);
    let failure: Failure | null = null;
    try {
      const own = index === 0 ? partOf(control, before, after) : quiet(control);
      fitted = await forecaster.fit(windows, index, own);
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      firstError ??= error;
      failure = toFailure(error);
    }
    stages.push({ index: from, fitted, failure });
    control.report('refitting', after);
    if (fitted === null) continue;
    // It runs beside the next fit, and any failure is taken up below.
    const block = forecaster.step(fitted, { from, to: Math.min(holdout.to, from + refitEvery) });
    block.catch(() => undefined);
    blocks.push(block);
  }
  if (blocks.length === 0) throw firstError;
  return { periods: (await Promise.all(blocks)).flat(), stages };
}
