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
  record,
  satisfying,
  text,
} from '../../schema.js';
import { WARNING_LIST } from '../../warnings.js';
import type { PortfolioFit } from './result.js';

const PARAMETERS = record({
  response: between(0, 1),
  persistence: between(0, 1),
  nu: between(2.5, 1e4),
  marketDecay: between(0, 1),
  marketSize: between(-10, 10),
  marketFall: between(-10, 10),
});

function requireOutline(value: unknown): PortfolioFit {
  record({
    kind: oneOf(['portfolioFit']),
    assets: listOf(text),
    failures: record({}),
    panel: record({ assets: listOf(text), returns: record({}) }),
  })(value, 'fit');
  const { assets, failures, panel } = value as PortfolioFit;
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
  const { parameters, slow } = (value as PortfolioFit).copula;
  between(0, 1 - parameters.response)(parameters.persistence, 'fit.copula.parameters.persistence');
  listOf(between(1e-9, 1e6))(
    filled(size, (k) => slow[k * (size + 1)]),
    'the diagonal of fit.copula.slow',
  );
  return value as PortfolioFit;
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
