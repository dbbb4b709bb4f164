// A portfolio fit's file. docs/portfolios.md describes the format.
import type { Path } from '../../io/path.js';
import { load, save, type Format, type SaveOptions } from '../../io/saved/envelope.js';
import { asDamage, checkEachFit, checkedOf, remember } from './market.js';
import { UNCHANGED } from './outline.js';
import { packPortfolio, unpackPortfolio } from './packed.js';
import type { PortfolioFit } from './result.js';

export const SAVED_PORTFOLIO: Format<PortfolioFit> = {
  name: 'volgrid-portfolio',
  versions: [1, 2],
  async write(value) {
    const market = await checkedOf(value);
    const pieces = await packPortfolio(market).catch(asDamage(UNCHANGED));
    return Buffer.concat([
      Buffer.from(`{"format":"${this.name}","version":2,"fit":`),
      ...pieces,
      Buffer.from('}\n'),
    ]);
  },
  async read(value, remedy, version) {
    if (version !== 2) return (await checkedOf(value, remedy)).fit;
    const known = await unpackPortfolio(value).catch(asDamage(remedy));
    await checkEachFit(known).catch(asDamage(remedy));
    return (await remember(known)).fit;
  },
  isBare: (value) => 'copula' in value,
  writtenBy: "volgrid/portfolio's saveFit, or volgrid portfolio fit --out",
};

/** Writes a portfolio fit as versioned JSON. An existing file is replaced whole or not at all. */
export async function saveFit(
  path: Path,
  market: PortfolioFit,
  options: SaveOptions<PortfolioFit> = {},
): Promise<void> {
  await save(SAVED_PORTFOLIO, path, market, options);
}

/** Reads a portfolio fit that saveFit wrote, and checks all of it. */
export async function loadFit(path: Path): Promise<PortfolioFit> {
  return load(SAVED_PORTFOLIO, path);
}
