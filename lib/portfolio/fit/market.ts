// A fit with all that a forecast works out from it.
import { isFaultOfInput } from '../../errors.js';
import { checkFit } from '../../inference/check-fit.js';
import type { Fit } from '../../inference/result.js';
import { digestOf } from '../../math/digest.js';
import { moments } from '../../math/statistics.js';
import { eachInTurn, type Control } from '../../native/control.js';
import { damaged, satisfying } from '../../schema.js';
import { panelAveragesOf, type PanelAverages } from '../panel/averages.js';
import { checkPanel, daysOf, entryOf, type Panel } from '../panel/panel.js';
import { mostLeft } from '../ties/find.js';
import type { Tie } from '../ties/layer.js';
import { marginsOf, requireOwnReturns, type Margin } from './margin.js';
import { checkOutline, UNCHANGED } from './outline.js';
import type { PortfolioFit } from './result.js';

/** A fit that has been checked, with its panel as columns. */
export interface Checked {
  fit: PortfolioFit;
  panel: Panel;
  averages: PanelAverages;
}

export interface Market extends Checked {
  margins: Margin[];
}

/** Working one out takes longer than a one-day forecast, and one fit serves many books. */
const KNOWN_MARKETS = new WeakMap<object, { known: Checked; digest: number }>();

/** About as many values as an asset's fit and columns hold for each day. */
const VALUES_PER_DAY = 8;

/** Of all but the columns that follow from the panel. It tells when a fit has been edited in place, so that its market no longer holds. */
async function digestOfSources(source: PortfolioFit): Promise<number> {
  const { kind, assets, fits, copula, panel, ties, groups, cash } = source;
  const { returns, ranges, ...labels } = panel;
  const ofFit = (fit: Fit | null | undefined): unknown[] => {
    const { dates, regressors, ...series } = fit?.series ?? {};
    const lengths = [dates, ...Object.values(regressors?.variance ?? {})].map(
      (column) => column?.length,
    );
    return [{ ...fit, series }, lengths];
  };
  const each = await eachInTurn(panel.assets, panel.dates?.length ?? 1, (asset) =>
    digestOf([ofFit(entryOf(fits, asset)), entryOf(returns, asset), entryOf(ranges, asset)]),
  );
  return digestOf([
    [kind, assets, copula, groups, cash, source.seed, source.failures],
    labels,
    ties.map((tie) => ({ ...tie, fit: ofFit(tie.fit) })),
    each,
  ]);
}

export const knownOf = (fit: PortfolioFit): Checked | undefined => KNOWN_MARKETS.get(fit)?.known;

export async function remember<Known extends Checked>(known: Known): Promise<Known> {
  KNOWN_MARKETS.set(known.fit, { known, digest: await digestOfSources(known.fit) });
  return known;
}

/** A saved tie's series is worked out from its terms, so only its summary can show that those were edited. */
function isBorneOut(panel: Panel, tie: Tie): boolean {
  // A rounding is judged from the asset's size, which moves as days are added.
  if (!tie.fit) return mostLeft(panel, tie) < 10;
  const { series, summary } = tie.fit;
  const left = series.returns.filter((y) => y !== null);
  // The summary leaves out the days of a halt.
  if (left.length > summary.observations) return true;
  const { mean, variance } = moments(left);
  return Math.hypot(mean - summary.mean, Math.sqrt(variance) - summary.sd) <= 0.02 * summary.sd;
}

export async function checkEachFit({ fit, panel }: Pick<Market, 'fit' | 'panel'>): Promise<void> {
  const owned = [
    ...Object.entries(fit.fits),
    ...fit.ties.map((tie) => [tie.asset, tie.fit] as const),
  ];
  await eachInTurn(
    owned,
    VALUES_PER_DAY * daysOf(panel),
    ([asset, own]) => own && checkFit(own, `That is in the fit of ${asset}.`),
  );
  await eachInTurn(fit.ties, VALUES_PER_DAY * daysOf(panel), (tie, k) =>
    satisfying("a tie that the panel's returns bear out", () => isBorneOut(panel, tie))(
      tie.asset,
      `fit.ties[${k}]`,
    ),
  );
}

export const asDamage =
  (remedy: string) =>
  (cause: unknown): never => {
    const isDamage =
      cause instanceof TypeError || (isFaultOfInput(cause) && cause.code !== 'LIMIT_EXCEEDED');
    throw isDamage ? damaged(cause, remedy) : cause;
  };

const SEALED = new WeakSet<object>();

/** For a fit that no user's code can reach, so that it is not searched for edits at each call. */
export function sealed(fit: PortfolioFit): PortfolioFit {
  SEALED.add(fit);
  return fit;
}

/** Checks all of a fit. */
export async function checkedOf(value: unknown, remedy = UNCHANGED): Promise<Checked> {
  const earlier = KNOWN_MARKETS.get(value as object);
  if (earlier && SEALED.has(value as object)) return earlier.known;
  if (earlier && earlier.digest === (await digestOfSources(value as PortfolioFit).catch(() => NaN)))
    return earlier.known;
  try {
    const fit = checkOutline(value);
    const panel = checkPanel(fit.panel);
    const known = { fit, panel, averages: await panelAveragesOf(panel, fit.groups) };
    await checkEachFit(known);
    await requireOwnReturns(known);
    return await remember(known);
  } catch (cause) {
    return asDamage(remedy)(cause);
  }
}

/** That, and where its forecasts start from. */
export async function marketOf(value: unknown, control: Control): Promise<Market> {
  const known = await checkedOf(value);
  if ('margins' in known) return known as Market;
  const { fit, panel, averages } = known;
  const margins = await marginsOf(fit, panel, averages, daysOf(panel), control).catch(
    asDamage(UNCHANGED),
  );
  return Object.assign(known, { margins });
}
