// A portfolio fit's file. docs/portfolios.md describes the format.
import { checkPath, type Path } from '../../io/path.js';
import { load, parseSaved, save, type Format } from '../../io/saved/envelope.js';
import { checkControl } from '../../native/control.js';
import { marketOf } from './market.js';
import { checkOutline } from './outline.js';
import type { PortfolioFit } from './result.js';

const SAVED_PORTFOLIO: Format<PortfolioFit> = {
  name: 'volgrid-portfolio',
  // The margins and the panel's averages are worked out again on loading, so a change to either needs a new version.
  versions: [1, 2],
  versionOf: () => 2,
  check: checkOutline,
  isBare: (value) => 'copula' in value,
  writtenBy: "volgrid/portfolio's saveFit, or volgrid portfolio fit --out",
};

/** Writes a portfolio fit as versioned JSON. An existing file is replaced whole or not at all. */
export async function saveFit(path: Path, market: PortfolioFit): Promise<void> {
  await marketOf(market, checkControl({}));
  await save(SAVED_PORTFOLIO, path, market);
}

async function checkedWhole(fit: PortfolioFit, name: string): Promise<PortfolioFit> {
  return (await marketOf(fit, checkControl({}), `${name} is damaged: fit and save again.`)).fit;
}

export const parsePortfolio = (bytes: Uint8Array, name: string): Promise<PortfolioFit> =>
  checkedWhole(parseSaved(SAVED_PORTFOLIO, bytes, name), name);

/** Reads a portfolio fit that saveFit wrote, and checks all of it. */
export async function loadFit(path: Path): Promise<PortfolioFit> {
  return checkedWhole(await load(SAVED_PORTFOLIO, path), checkPath(path));
}
