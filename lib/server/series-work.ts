// What a worker does for the routes of one series.
import { backtest } from '../checking/backtest.js';
import { VolgridError } from '../errors.js';
import { fit } from '../inference/fit.js';
import type { Fit } from '../inference/result.js';
import type { RunOptions } from '../native/control.js';
import { forecast } from '../prediction/forecast.js';
import { reportOf } from '../report/report.js';
import type { Reportable } from '../report/results.js';
import { html, json, type Reply } from './replies.js';
import { UNUSED_OF_FILE } from './requests.js';

export interface SeriesWork {
  call: 'fit' | 'forecast' | 'backtest';
  body: Record<string, unknown>;
  wantsReport: boolean;
}

const withMissing = (values: unknown): number[] =>
  (values as (number | null)[]).map((value) => value ?? NaN);

const withRanges = <Options extends { ranges?: unknown }>(options: Options): object => ({
  ...options,
  ranges: options.ranges ? withMissing(options.ranges) : undefined,
});

/** The result, and then whatever else its report shows. */
async function resultsOf(
  { call, body, wantsReport }: SeriesWork,
  run: RunOptions,
): Promise<Reportable[]> {
  const { returns, fit: given, options = {}, ...labels } = body;
  for (const name of Object.keys(UNUSED_OF_FILE)) delete labels[name];
  const own = options as Record<string, unknown>;
  if (call !== 'forecast') {
    const all = { ...withRanges({ ...labels, ...own }), ...run };
    return [await (call === 'fit' ? fit : backtest)(withMissing(returns), all)];
  }
  if (!given === !returns)
    throw new VolgridError(
      'INVALID_OPTION',
      'A forecast takes either fit or returns. Give one of them.',
    );
  const [unused] = given ? Object.keys(labels) : [];
  if (unused)
    throw new VolgridError(
      'INVALID_OPTION',
      `A fit has its own ${unused}. Give that only with returns.`,
    );
  const result =
    (given as Fit | undefined) ??
    (await fit(withMissing(returns), { ...withRanges(labels), ...run }));
  return [await forecast(result, { ...own, ...run }), ...(wantsReport ? [result] : [])];
}

export async function answerSeries(work: SeriesWork, run: RunOptions): Promise<Reply> {
  const results = await resultsOf(work, run);
  return work.wantsReport ? html(await reportOf(results, run)) : json(results[0]);
}
