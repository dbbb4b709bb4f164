// Whether a value has the shape of a portfolio fit.
import { filled } from '../../math/linear.js';
import {
  between,
  damaged,
  each,
  finite,
  listOf,
  notice,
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
  return { ...fit, warnings: checkWarnings(fit.warnings), ties: [], groups, cash: [] };
}

function requireOutline(given: unknown): PortfolioFit {
  record({
    kind: oneOf(['portfolioFit']),
    assets: listOf(text),
    failures: record({}),
    panel: record({ assets: listOf(text), returns: record({}) }),
  })(given, 'fit');
  const value = upgraded(given as PortfolioFit);
  const { assets, failures, panel } = value;
  const size = assets.length;
  const listed = satisfying("one of the panel's assets", (asset) =>
    panel.assets.includes(asset as string),
  );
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
      longRun: listOf(between(-1, 1), size * size),
      axis: listOf(between(-1.001, 1.001), size),
      slow: listOf(between(-1e6, 1e6), size * size),
      marketTerm: between(-2, 2),
      estimatedOn: finite,
      pairedDays: listOf(finite, size),
    }),
  })(value, 'fit');
  const { parameters, slow } = value.copula;
  between(0, 1 - parameters.response)(parameters.persistence, 'fit.copula.parameters.persistence');
  listOf(between(1e-9, 1e6))(
    filled(size, (k) => slow[k * (size + 1)]),
    'the diagonal of fit.copula.slow',
  );
  requireTiesInOrder(value);
  return value;
}

export const UNCHANGED = "Pass a result of volgrid/portfolio's fit() or loadFit(), unchanged.";

/** All but the assets' own fits and the panel's columns. */
export function checkOutline(value: unknown, remedy = UNCHANGED): PortfolioFit {
  try {
    return requireOutline(value);
  } catch (cause) {
    throw damaged(cause, remedy);
  }
}
