// A fit with all that a forecast works out from it.
import { isFaultOfInput } from '../../errors.js';
import { checkFit } from '../../inference/check-fit.js';
import { digestOf } from '../../math/digest.js';
import { eachInTurn, type Control } from '../../native/control.js';
import { damaged } from '../../schema.js';
import { panelAveragesOf, type PanelAverages } from '../panel/averages.js';
import { checkPanel, daysOf, entryOf, type Panel } from '../panel/panel.js';
import { marginsOf, type Margin } from './margin.js';
import { checkOutline, UNCHANGED } from './outline.js';
import type { PortfolioFit } from './result.js';

export interface Market {
  fit: PortfolioFit;
  panel: Panel;
  averages: PanelAverages;
  margins: Margin[];
}

/** Working one out takes longer than a one-day forecast, and one fit serves many books. */
const KNOWN_MARKETS = new WeakMap<PortfolioFit, { market: Market; digest: number }>();

/** About as many values as an asset's fit and columns hold for each day. */
const VALUES_PER_DAY = 8;

/** It tells when a fit has been edited in place, so that its market no longer holds. */
async function digestOfSources(market: Market): Promise<number> {
  const { assets, fits, panel, ties, groups } = market.fit;
  const { returns, ranges, ...labels } = panel;
  const each = await eachInTurn(panel.assets, VALUES_PER_DAY * daysOf(market.panel), (asset) =>
    digestOf([entryOf(fits, asset), entryOf(returns, asset), entryOf(ranges, asset)]),
  );
  return digestOf([assets, labels, ties, groups, each]);
}

export async function remember(market: Market): Promise<Market> {
  KNOWN_MARKETS.set(market.fit, { market, digest: await digestOfSources(market) });
  return market;
}

/** Checks all of a fit, and works out what its forecasts start from. */
export async function marketOf(
  value: unknown,
  control: Control,
  remedy = UNCHANGED,
): Promise<Market> {
  const fit = checkOutline(value, remedy);
  const known = KNOWN_MARKETS.get(fit);
  if (known && known.digest === (await digestOfSources(known.market))) return known.market;
  try {
    const panel = checkPanel(fit.panel);
    const averages = await panelAveragesOf(panel, fit.groups);
    const owned = [
      ...Object.entries(fit.fits),
      ...fit.ties.map((tie) => [tie.asset, tie.fit] as const),
    ];
    await eachInTurn(
      owned,
      VALUES_PER_DAY * daysOf(panel),
      ([asset, own]) => own && checkFit(own, `That is in the fit of ${asset}.`),
    );
    const margins = await marginsOf(fit, panel, averages, daysOf(panel), control);
    return await remember({ fit, panel, averages, margins });
  } catch (cause) {
    throw isFaultOfInput(cause) ? damaged(cause, remedy) : cause;
  }
}
