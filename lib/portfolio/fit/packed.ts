// Version 2 of a saved portfolio, which stores each fact once. docs/portfolios.md describes it.
// An asset's series is worked out from the panel by ownSeries, panelAveragesOf and historyOf, so a
// change to any of those needs a new version.
import { checkFit } from '../../inference/check-fit.js';
import type { Fit } from '../../inference/result.js';
import { packNumbers, unpackNumbers } from '../../io/saved/numbers.js';
import { mapValues, toArray } from '../../math/linear.js';
import { withNulls, type StoredSeries } from '../../model/stored-series.js';
import { eachInTurn } from '../../native/control.js';
import { between, listOf, orAbsent, record, satisfying, text } from '../../schema.js';
import { WARNING_LIST } from '../../warnings.js';
import { panelAveragesOf } from '../panel/averages.js';
import { byAsset, checkPanel, daysOf, entryOf, storePanel, type Panel } from '../panel/panel.js';
import type { Terms } from '../ties/layer.js';
import { leftOverSeries, ownSeries, requireFitOf, type OwnSeries } from './margin.js';
import type { Checked } from './market.js';
import { requireHeapForFit, sharingColumns } from './memory.js';
import { checkOutline } from './outline.js';
import type { PortfolioFit } from './result.js';

type Value = number | string | null;
/** The days on which a column differs from what the panel gives, with its own values. */
type Changes = [day: number, value: Value][];

interface PackedFit {
  days: number;
  summary: Fit['summary'];
  posterior: { weights: string; draws: Record<string, string>; logLikelihoods?: string };
  series: object;
}

interface PackedAsset {
  name: string;
  returns: string;
  ranges?: string;
  fit?: PackedFit;
  /** Its rows of the two matrices end at the diagonal, so they fit no other place in the list. */
  copula?: { longRun: string; slow: string; axis: number; pairedDays: number };
}

interface PackedPortfolio extends Omit<PortfolioFit, 'assets' | 'fits' | 'ties'> {
  ties: (Terms & { fit: PackedFit | null })[];
  assets: PackedAsset[];
}

/** A series with each of its columns replaced. `convert` also gets that column as the panel gives it. */
function eachColumn<Given>(
  series: object,
  { returns, options }: OwnSeries,
  convert: (given: Given, derived: ArrayLike<Value>) => unknown,
): object {
  const own = series as Partial<Record<'returns' | 'dates' | 'ranges', Given>> & {
    regressors?: { variance: Record<string, Given> };
  };
  const variance = (options.regressors?.variance ?? {}) as Record<string, Float64Array>;
  return {
    ...own,
    returns: convert(own.returns as Given, returns),
    dates: own.dates && convert(own.dates, options.dates ?? []),
    ...(own.ranges && { ranges: convert(own.ranges, options.ranges ?? []) }),
    ...(own.regressors && {
      regressors: {
        ...own.regressors,
        variance: mapValues(own.regressors.variance, (column, name) =>
          convert(column, entryOf(variance, name) ?? []),
        ),
      },
    }),
  };
}

function changesIn(column: Value[], derived: ArrayLike<Value>): Changes {
  const changes: Changes = [];
  for (let day = 0; day < column.length; day++)
    if (!Object.is(column[day] ?? NaN, derived[day])) changes.push([day, column[day]]);
  return changes;
}

function packFit(fit: Fit, own: OwnSeries): PackedFit {
  const { posterior, series, ...rest } = fit;
  const changes = (column: Value[], derived: ArrayLike<Value>): Changes => {
    const found = changesIn(column, derived);
    // It may have been edited since it was checked, and must open again.
    if (found.length > 0) checkFit(fit);
    return found;
  };
  const { weights, draws, logLikelihoods } = posterior;
  return {
    ...rest,
    posterior: {
      weights: packNumbers(weights),
      draws: mapValues(draws as Record<string, number[]>, packNumbers),
      ...(logLikelihoods && { logLikelihoods: packNumbers(logLikelihoods) }),
    },
    series: eachColumn(series, own, changes),
    days: series.returns.length,
  };
}

const CHANGES = listOf(
  satisfying('a day and a value', (change) => Array.isArray(change) && Number.isInteger(change[0])),
);

/** checkFit looks at what comes out. */
function unpackFit({ days, ...packed }: PackedFit, own: OwnSeries, name: string): Fit {
  const path = `the fit of ${name}`;
  record({ posterior: record({ draws: record({}) }), series: record({}) })(packed, path);
  between(1, own.rows.length)(days, `${path}.days`);
  const numbers = (text: string): number[] => toArray(unpackNumbers(text, `${path}.posterior`));
  const { weights, draws, logLikelihoods } = packed.posterior;
  const series = eachColumn(packed.series, own, (changes: Changes, derived) => {
    CHANGES(changes, `${path}.series`);
    const column: Value[] =
      derived instanceof Float64Array
        ? withNulls(derived.subarray(0, days))
        : (derived as Value[]).slice(0, days);
    for (const [day, value] of changes) if (day >= 0 && day < days) column[day] = value;
    if (derived === own.returns && changes.length > 0)
      requireFitOf(name, column as number[], own, packed.summary.sd);
    return column;
  });
  const posterior = {
    weights: numbers(weights),
    draws: mapValues(draws, numbers),
    ...(logLikelihoods && { logLikelihoods: numbers(logLikelihoods) }),
  };
  return { ...packed, posterior, series: series as StoredSeries } as Fit;
}

/** Working out an asset's columns takes as long as this many plain values a day. */
const COLUMNS_COST = 4;

/** The text of the packed fit, in pieces that are off the heap. */
export async function packPortfolio({ fit, panel, averages }: Checked): Promise<Buffer[]> {
  const { assets, fits, ties, copula } = fit;
  record({ warnings: WARNING_LIST, reading: orAbsent(record({})) })(fit, 'fit');
  const cost = COLUMNS_COST * daysOf(panel);
  const places = new Map(assets.map((asset, place) => [asset, place]));
  const piece = (value: object, k: number): Buffer =>
    Buffer.from(`${k > 0 ? ',' : ''}\n${JSON.stringify(value)}`);
  const packedTies = await eachInTurn(ties, cost, (tie, k) =>
    piece({ ...tie, fit: tie.fit && packFit(tie.fit, leftOverSeries(panel, averages, tie)) }, k),
  );
  const packedAssets = await eachInTurn(panel.assets, cost, (name, k) => {
    const [place, ranges] = [places.get(name), entryOf(panel.ranges, name)];
    const packed: PackedAsset = {
      name,
      returns: packNumbers(panel.returns[name]),
      ...(ranges && { ranges: packNumbers(ranges) }),
    };
    if (place === undefined) return piece(packed, k);
    const rowOf = (square: number[]): string =>
      packNumbers(square.slice(place * assets.length, place * (assets.length + 1) + 1));
    packed.fit = packFit(fits[name], ownSeries(panel, averages, name));
    packed.copula = {
      longRun: rowOf(copula.longRun),
      slow: rowOf(copula.slow),
      axis: copula.axis[place],
      pairedDays: copula.pairedDays[place],
    };
    return piece(packed, k);
  });
  const { parameters, marketTerm, estimatedOn } = copula;
  const rest = {
    ...fit,
    ...byAsset(['assets', 'fits', 'ties'], () => undefined),
    copula: { parameters, marketTerm, estimatedOn },
    panel: { ...fit.panel, assets: undefined, returns: undefined, ranges: fit.panel.ranges && {} },
  };
  const [head, middle, end] = [
    `${JSON.stringify(rest).slice(0, -1)},"ties":[`,
    '],"assets":[',
    ']}',
  ].map((text) => Buffer.from(text));
  return [head, ...packedTies, middle, ...packedAssets, end];
}

function squareOf(fitted: Required<PackedAsset>[], key: 'longRun' | 'slow'): number[] {
  const rows = fitted.map(({ name, copula }, k) =>
    unpackNumbers(copula[key], `the row of ${name} in the copula's ${key}`, k + 1),
  );
  const square = new Float64Array(rows.length ** 2);
  rows.forEach((row, i) =>
    row.forEach((value, j) => (square[i * rows.length + j] = square[j * rows.length + i] = value)),
  );
  return toArray(square);
}

const OUTLINE = record({
  panel: record({}),
  copula: record({}),
  assets: listOf(record({ name: text, fit: orAbsent(record({})) })),
});

export async function unpackPortfolio(value: unknown): Promise<Checked> {
  OUTLINE(value, 'fit');
  const { assets: entries, ...packed } = value as PackedPortfolio;
  const columnsOf = (key: 'returns' | 'ranges'): Panel['returns'] =>
    Object.fromEntries(
      entries.flatMap((own) =>
        key in own ? [[own.name, unpackNumbers(own[key], `the ${key} of ${own.name}`)]] : [],
      ),
    );
  const panel = checkPanel({
    ...packed.panel,
    assets: entries.map(({ name }) => name),
    returns: columnsOf('returns'),
    ranges: packed.panel.ranges && columnsOf('ranges'),
  });
  requireHeapForFit(panel, 'Opening the fit');
  const fitted = entries.filter(({ fit }) => fit) as Required<PackedAsset>[];
  listOf(record({ copula: record({}) }))(fitted, 'the fitted assets');
  const assets = fitted.map(({ name }) => name);
  const { kind, seed, failures, warnings, ...rest } = packed;
  const { parameters, marketTerm, estimatedOn } = packed.copula;
  const fit = checkOutline({
    ...{
      kind,
      assets,
      seed,
      fits: byAsset(assets, () => ({})),
      failures,
      copula: null,
      panel: null,
      warnings,
      ties: null,
    },
    ...rest,
    copula: {
      parameters,
      longRun: squareOf(fitted, 'longRun'),
      axis: fitted.map(({ copula }) => copula.axis),
      slow: squareOf(fitted, 'slow'),
      marketTerm,
      estimatedOn,
      pairedDays: fitted.map(({ copula }) => copula.pairedDays),
    },
    panel: await storePanel(panel),
  });
  const averages = await panelAveragesOf(panel, fit.groups);
  const share = sharingColumns(fit.panel);
  const cost = COLUMNS_COST * daysOf(panel);
  const fits = await eachInTurn(fitted, cost, ({ name, fit: own }) =>
    share(unpackFit(own, ownSeries(panel, averages, name), name)),
  );
  const ties = await eachInTurn(packed.ties, cost, (tie) => ({
    ...tie,
    fit: tie.fit && share(unpackFit(tie.fit, leftOverSeries(panel, averages, tie), tie.asset)),
  }));
  return { fit: { ...fit, fits: byAsset(assets, (_, k) => fits[k]), ties }, panel, averages };
}
