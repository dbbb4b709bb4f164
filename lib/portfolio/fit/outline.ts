// Whether a value has the shape of a portfolio fit.
import { cholesky, filled } from '../../math/linear.js';
import {
  between,
  each,
  finite,
  listOf,
  notice,
  numberList,
  oneOf,
  orAbsent,
  orNull,
  record,
  satisfying,
  text,
} from '../../schema.js';
import { isRecord } from '../../validate.js';
import { checkWarnings, WARNING_LIST } from '../../warnings.js';
import { entryOf } from '../panel/panel.js';
import type { PortfolioFit } from './result.js';

const PARAMETERS = record({
  response: between(0, 1),
  persistence: between(0, 1),
  nu: between(2.5, 1e4),
  marketDecay: between(0, 1),
  marketSize: between(-10, 10),
  marketFall: between(-10, 10),
});

const TIE = record({
  asset: text,
  ...each(
    ['same', 'before'],
    satisfying(
      'a weight for each asset',
      (terms) => isRecord(terms) && Object.values(terms).every(Number.isFinite),
    ),
  ),
  drift: finite,
  undone: between(-1, 0.99),
  keep: between(0, 0.99),
  explained: between(0, 1),
  from: satisfying('a day of the panel', (day) => Number.isInteger(day) && (day as number) >= 0),
  fit: orNull(record({})),
});

/** The addon rounds to single precision, and twins leave a matrix only just possible. */
const ROUNDING = 1e-3;

const COVARIANCES = satisfying('covariances that are possible together', (value) => {
  const square = value as number[];
  const size = Math.sqrt(square.length);
  const rows = filled(size, (row) => square.slice(row * size, (row + 1) * size));
  const isSymmetric = rows.every((row, i) => row.every((entry, j) => entry === rows[j][i]));
  rows.forEach((row, k) => (row[k] *= 1 + ROUNDING));
  return isSymmetric && cholesky(rows).every((row, k) => row[k] > 0);
});

function requireTiesInOrder({ assets, ties, groups, panel }: PortfolioFit): void {
  const [fitted, waiting] = [assets, ties.map(({ asset }) => asset)].map((names) => new Set(names));
  ties.forEach(({ asset, same, before, from }, k) => {
    const isSound =
      [asset, ...Object.keys(same), ...Object.keys(before)].every((name) => fitted.has(name)) &&
      !Object.keys(same).some((name) => waiting.has(name)) &&
      from < (entryOf(panel.returns, asset)?.length ?? 0) &&
      waiting.delete(asset);
    satisfying('a tie to fitted assets whose own ties come before it', () => isSound)(
      ties[k],
      `fit.ties[${k}]`,
    );
  });
  for (const group of groups) listOf(finite, group.assets.length)(group.signs, "a group's signs");
}

/** Version 1 had no ties, and all of its assets watched each other. */
function upgraded(fit: PortfolioFit): PortfolioFit {
  if (fit.ties !== undefined || fit.groups !== undefined) return fit;
  const { assets } = fit.panel;
  const groups = assets.length > 1 ? [{ assets: [...assets], signs: assets.map(() => 1) }] : [];
  const panel = { ...fit.panel, warnings: checkWarnings(fit.panel.warnings) };
  return { ...fit, panel, warnings: checkWarnings(fit.warnings), ties: [], groups, cash: [] };
}

/** All but the assets' own fits and the panel's columns. */
export function checkOutline(given: unknown): PortfolioFit {
  record({
    kind: oneOf(['portfolioFit']),
    assets: listOf(text),
    failures: record({}),
    panel: record({ assets: listOf(text), returns: record({}) }),
  })(given, 'fit');
  const value = upgraded(given as PortfolioFit);
  const { assets, failures, panel } = value;
  const size = assets.length;
  const places = new Map<unknown, number>(panel.assets.map((asset, place) => [asset, place]));
  const days = entryOf(panel.returns, panel.assets[0])?.length ?? 0;
  const listed = satisfying("one of the panel's assets", (asset) => places.has(asset));
  record({
    assets: listOf(listed, Math.max(1, size)),
    seed: between(0, Number.MAX_SAFE_INTEGER),
    fits: record(each(assets, record({}))),
    failures: record(each(Object.keys(failures), notice)),
    warnings: WARNING_LIST,
    groups: listOf(record({ assets: listOf(listed), signs: listOf(oneOf([-1, 0, 1])) })),
    ties: listOf(TIE),
    cash: listOf(listed),
    reading: orAbsent(record({})),
    copula: record({
      parameters: PARAMETERS,
      longRun: numberList(-1, 1, size * size),
      axis: listOf(between(-1.001, 1.001), size),
      slow: numberList(-1e6, 1e6, size * size),
      marketTerm: between(-2, 2),
      estimatedOn: between(0, days),
      pairedDays: listOf(between(0, days), size),
    }),
  })(value, 'fit');
  const { parameters, longRun, slow, axis } = value.copula;
  between(0, 1 - parameters.response)(parameters.persistence, 'fit.copula.parameters.persistence');
  between(0.999, 1.001)(Math.hypot(...axis), 'the length of fit.copula.axis');
  listOf(between(0.999, 1))(
    filled(size, (k) => longRun[k * (size + 1)]),
    'the diagonal of fit.copula.longRun',
  );
  COVARIANCES(longRun, 'fit.copula.longRun');
  COVARIANCES(slow, 'fit.copula.slow');
  satisfying(
    "the panel's fitted assets, each once and in its order",
    () =>
      assets.every(
        (asset, k) => k === 0 || (places.get(asset) ?? 0) > (places.get(assets[k - 1]) ?? 0),
      ) && Object.keys(value.fits).length === size,
  )(assets, 'fit.assets');
  const named = [...assets, ...value.cash];
  const watching = value.groups.flatMap((group) => group.assets);
  satisfying('no asset twice', () =>
    [named, watching].every((own) => new Set(own).size === own.length),
  )(value.cash, 'fit.cash and fit.groups');
  requireTiesInOrder(value);
  return value;
}

export const UNCHANGED = "Pass a result of volgrid/portfolio's fit() or loadFit(), unchanged.";
