import type { Fit } from '../../inference/result.js';
import { update } from '../../inference/update/update.js';
import { loadFit } from '../../io/saved/fit.js';
import { checkOptions } from '../../io/table/options.js';
import { plural } from '../../plural.js';
import { regressorEntries } from '../../series/regressors.js';
import { checkOutputs, updating } from '../files.js';
import { usageError, type Action, type Flags } from '../flags.js';
import { readOptionsOf } from '../options.js';
import { note } from '../output.js';
import { withForecast } from '../reported.js';
import { SeriesSession } from '../series-session.js';

/** The flags, over the way in which the fit's own file was read. */
function flagsFor({ reading = {}, series }: Fit, given: Flags): Flags {
  const { regressors, ...remembered } = checkOptions(reading);
  const clash = regressorEntries(readOptionsOf(given).regressors).find(([name, timing]) =>
    regressorEntries(regressors).some((known) => known[0] === name && known[1] !== timing),
  );
  if (clash)
    throw usageError(
      `The fit did not read ${clash[0]} as ${String(clash[1])}. Leave that flag out: the fit remembers how.`,
    );
  const isOfReturns = series.units === 'decimal' || series.compounding === 'simple';
  const input = series.units === 'points' ? 'differences' : isOfReturns ? 'returns' : undefined;
  return {
    ...remembered,
    ...regressors,
    ...given,
    ranges: given.ranges !== false && remembered.ranges !== false,
    input: given.input ?? remembered.input ?? input,
  };
}

async function updateSaved(
  saved: string,
  path: string | undefined,
  given: Flags,
  isInPlace: boolean,
): Promise<void> {
  const old = await loadFit(saved);
  const flags = flagsFor(old, given);
  checkOutputs([saved], [flags.report]);
  const session = new SeriesSession(path, flags);
  if (isInPlace) session.replaces = old;
  const { file, options } = await session.read();
  const result = await update(old, file.returns, {
    ...session.running,
    dates: old.series.dates && file.dates,
    ranges: file.ranges,
    regressors: file.regressors,
    units: options.units,
    // A file of bare numbers does not say.
    compounding: file.units === null ? undefined : file.compounding,
    overlap: true,
    startDate: file.startDate,
    warnings: file.warnings,
  });
  const added = result.series.returns.length - old.series.returns.length;
  note(
    result.series === old.series
      ? `The fit already runs to ${old.series.dates?.at(-1) ?? 'the end of these returns'}, and the file has nothing later.`
      : `Added ${plural(added, 'return')}, ${result.diagnostics.reweightedDays ? 'by reweighting the draws' : 'and refitted'}.`,
  );
  if (flags.out === undefined && !flags.json)
    note(`Nothing is saved: add --out ${saved} to keep it.`);
  await session.finish(result, () => withForecast(result, session, flags));
}

export const run: Action = ([saved, path], flags) =>
  updating(saved, flags.out, (isInPlace) => updateSaved(saved, path, flags, isInPlace));
