import { VolgridError } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import { update } from '../../inference/update/update.js';
import { loadFit } from '../../io/saved/fit.js';
import type { SeriesFile } from '../../io/series/series-file.js';
import { plural } from '../../plural.js';
import { instantOf } from '../../series/calendar.js';
import { checkOutputs } from '../files.js';
import type { Flags } from '../flags.js';
import { note, warn } from '../output.js';
import type { Action } from '../program.js';
import { withForecast } from '../reported.js';
import { sliceFile } from '../series.js';
import { Session } from '../session.js';

/** Adjusted closes are restated at every dividend, which moves a return by less than this many SDs. */
const RESTATED = 0.1;

/** The file must be of the series that was fitted, on the days that they share. */
function checkShared({ series, summary }: Fit, { dates, returns }: SeriesFile): void {
  const fitted = new Map(series.dates?.map((date, day) => [date, series.returns[day]]));
  const shared = (dates ?? []).flatMap((date, day) => {
    const known = fitted.get(date);
    return typeof known === 'number' ? [{ date, gap: Math.abs(known - returns[day]) }] : [];
  });
  const differing = shared.filter(({ gap }) => gap > RESTATED * summary.sd);
  if (differing.length === 0) return;
  const cause = `The file's returns differ from the fit's on ${differing.length} of the ${shared.length} days that they share, last on ${differing[differing.length - 1].date}`;
  if (differing.length > Math.max(1, shared.length / 2)) {
    throw new VolgridError(
      'INVALID_SERIES',
      `${cause}. Check that it is the same series, in the same units.`,
    );
  }
  warn([
    {
      code: 'CHECK_FILE',
      message: `${cause}. The fit keeps its own: to take the file's, fit it afresh.`,
    },
  ]);
}

/** The first of the file's returns that the fit lacks. */
function firstNew(old: Fit, file: SeriesFile): number {
  const last = old.series.dates?.at(-1);
  if (last === undefined || !file.dates) return 0;
  checkShared(old, file);
  if (file.startDate !== null && instantOf(file.startDate) > instantOf(last)) {
    throw new VolgridError(
      'BAD_FILE',
      `The fit ends on ${last} and the file's first price is of ${file.startDate}, so a return between them would be lost. Include the price of ${last}.`,
    );
  }
  return file.dates.findLastIndex((date) => !(instantOf(date) > instantOf(last))) + 1;
}

export const run: Action = async ([saved, path], given) => {
  const old = await loadFit(saved);
  const flags: Flags = { ...(old.series.units === 'points' && { input: 'differences' }), ...given };
  checkOutputs([saved], [flags.report]);
  const session = new Session(path, flags);
  const { file, options } = await session.read();
  const { returns, dates, ranges, regressors } = sliceFile(file, firstNew(old, file));
  let result = old;
  if (returns.length === 0) {
    note(`The fit already runs to ${old.series.dates?.at(-1)}, and the file has nothing later.`);
  } else {
    const { units } = options;
    result = await update(old, returns, {
      ...session.running,
      dates: old.series.dates && dates,
      ranges,
      regressors,
      units,
    });
    note(
      `Added ${plural(returns.length, 'return')}, ${result.diagnostics.reweightedDays ? 'by reweighting the draws' : 'and refitted'}.`,
    );
  }
  if (flags.out === undefined && !flags.json)
    note(`Nothing is saved: add --out ${saved} to keep it.`);
  await session.finish(result, () => withForecast(result, session, flags));
};
