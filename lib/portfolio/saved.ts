// Whether a value is a whole portfolio fit, and its file. docs/portfolios.md describes the format.
import { isFaultOfInput, messageOf, VolgridError } from '../errors.js';
import { checkFit } from '../inference/check-fit.js';
import { checkPath, type Path } from '../io/path.js';
import { load, opensAsObject, parseSaved, save, type Format } from '../io/saved/envelope.js';
import { filled } from '../math/linear.js';
import { checkControl, quiet, type Control } from '../native/control.js';
import {
  between,
  each,
  finite,
  listOf,
  oneOf,
  orAbsent,
  record,
  satisfying,
  text,
} from '../schema.js';
import { badSeries } from '../series/data.js';
import { isRecord } from '../validate.js';
import { eachAsset, KNOWN_MARKETS, type Market, type PortfolioFit } from './fit.js';
import { marginOf, ownSeries } from './margin.js';
import { panelAveragesOf } from './panel-averages.js';
import { checkPanel, daysOf } from './panel.js';

const PARAMETERS = record({
  response: between(0, 1),
  persistence: between(0, 1),
  nu: between(2.5, 1e4),
  marketDecay: between(0, 1),
  marketSize: between(-10, 10),
  marketFall: between(-10, 10),
});

const NOTICE = record({ code: text, message: text });

/** All but the assets' own fits and the panel's columns. */
function checkOutline(value: unknown): PortfolioFit {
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
    failures: record(each(Object.keys(failures), NOTICE)),
    warnings: listOf(NOTICE),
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

const UNCHANGED = "Pass a result of volgrid/portfolio's fit() or loadFit(), unchanged.";

const damaged = (cause: unknown, remedy: string): VolgridError =>
  new VolgridError('INVALID_FIT', `${messageOf(cause)} ${remedy}`, { cause });

function checkPortfolioFit(value: unknown, remedy = UNCHANGED): PortfolioFit {
  try {
    return checkOutline(value);
  } catch (cause) {
    throw damaged(cause, remedy);
  }
}

/** Checks all of a fit, and works out what its forecasts start from. */
export async function marketOf(
  value: unknown,
  control: Control,
  remedy = UNCHANGED,
): Promise<Market> {
  const known = isRecord(value) && KNOWN_MARKETS.get(value);
  if (known) return known;
  const fit = checkPortfolioFit(value, remedy);
  try {
    const panel = await checkPanel(fit.panel);
    const averages = await panelAveragesOf(panel);
    const margins = await eachAsset(fit.assets, quiet(control), (asset, one) => {
      const [own, result] = [
        ownSeries(panel, averages, asset),
        checkFit(fit.fits[asset], `That is in the fit of ${asset}.`),
      ];
      const { returns } = result.series;
      if (returns.some((y, day) => y !== own.returns[day]))
        throw badSeries(`The fit of ${asset} is not of the panel's returns.`);
      return marginOf(asset, result, own, daysOf(panel), one);
    });
    const market = { fit, panel, averages, margins };
    KNOWN_MARKETS.set(fit, market);
    return market;
  } catch (cause) {
    throw isFaultOfInput(cause) ? damaged(cause, remedy) : cause;
  }
}

const SAVED_PORTFOLIO: Format<PortfolioFit> = {
  name: 'volgrid-portfolio',
  // The margins and the panel's averages are worked out again on loading, so a change to either needs a new version.
  versions: [1],
  versionOf: () => 1,
  check: checkPortfolioFit,
  isBare: (value) => 'copula' in value,
  writtenBy: "volgrid/portfolio's saveFit, or volgrid portfolio fit --out",
};

/** Whether bytes are meant as a portfolio fit, whole or damaged. */
export const looksLikePortfolio = (bytes: Buffer): boolean =>
  opensAsObject(bytes) &&
  [`"${SAVED_PORTFOLIO.name}"`, '"portfolioFit"'].some((mark) => bytes.includes(mark));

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
