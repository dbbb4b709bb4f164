// What a portfolio fit holds, and its warnings.
import type { Failure } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import { sortedQuantile } from '../../math/statistics.js';
import { plural, someOf } from '../../plural.js';
import { unitSize } from '../../risk/measure.js';
import { calendarOf } from '../../series/calendar.js';
import { inRange } from '../../validate.js';
import { asNote, introduced, judgedByAge, ofAsset, warning, type Warning } from '../../warnings.js';
import { departureWarning, hasLeft } from '../panel/gaps.js';
import type { Group } from '../panel/groups.js';
import { entryOf, type Panel, type StoredPanel } from '../panel/panel.js';
import { lastBreakIn } from '../ties/find.js';
import { historyOf, type Tie } from '../ties/layer.js';
import type { Copula } from './copula.js';

/** Plain data, with no positions in it: one fit serves every book. */
export interface PortfolioFit {
  kind: 'portfolioFit';
  /** Those that were fitted. */
  assets: string[];
  seed: number;
  /** Each asset's own. After an update, one may end up to 20 days before the panel. */
  fits: Record<string, Fit>;
  /** The assets that could not be read or fitted, and why. No book can hold them. */
  failures: Record<string, Failure>;
  /** For a tied asset, it joins what the tie leaves over. */
  copula: Copula;
  panel: StoredPanel;
  warnings: Warning[];
  /** How the command read the panel, so that an update reads the next alike. */
  reading?: Record<string, unknown>;
  /** The assets that follow others. Each comes after those that it follows on the same day. */
  ties: Tie[];
  groups: Group[];
  /** The panel's assets whose prices hardly move. A book holds them without risk. */
  cash: string[];
}

/** Under this many, a correlation has a standard error of over 0.1. */
const FEW_PAIRED_DAYS = 100;

/** The usual SD of a market's daily or longer returns, as a fraction, lies well within these. */
const PLAUSIBLE_SD = { lowest: 6e-4, highest: 0.3 };

/** The units of a file of returns are only the user's word. */
function unitsDoubt({ units, dates, lastPrices }: Panel, fits: Fit[]): Warning[] {
  const sd =
    sortedQuantile(Float64Array.from(fits, ({ summary }) => summary.sd).sort(), 0.5) /
    (unitSize(units) ?? NaN);
  if (
    lastPrices ||
    Number.isNaN(sd) ||
    inRange(sd, PLAUSIBLE_SD) ||
    calendarOf(dates).period === 'intraday'
  )
    return [];
  const message = `In ${units}, these returns would have a usual size of ${Number((100 * sd).toPrecision(2))}%, so they may be in other units. Figures in money would then be off a hundredfold. Check the units (--units).`;
  return [warning('UNITS_MISMATCH', message)];
}

/** This many effective draws put a posterior's centre within a seventh of an SD. */
const ENOUGH_FOR_CENTRE = 50;

/** A fit's warnings, for a book that uses only its centre. */
const ofCentre = ({ warnings, diagnostics }: Fit): Warning[] =>
  warnings.map((own) =>
    ['HIGH_PARETO_K', 'LOW_ESS'].includes(own.code) && diagnostics.ess >= ENOUGH_FOR_CENTRE
      ? asNote(own)
      : own,
  );

/** For this many days, a break still shapes the forecast of what is left over. */
const RECENT_DAYS = 5;

/** A fund that parts from its index shows only in what its tie leaves over. The fault may be in either. */
function partingWarnings(panel: Panel, tie: Tie): Warning[] {
  const others = Object.keys(tie.same);
  if (!tie.fit || others.length === 0) return [];
  const { summary, warnings } = tie.fit;
  const { left } = historyOf(panel, tie);
  const day = lastBreakIn(left, tie.fit);
  const opening = `It has parted from ${someOf(others)}, so check the prices of each`;
  if (day < 0 || day < left.length - RECENT_DAYS)
    return introduced(
      `${opening}. In the difference`,
      warnings.filter(({ code }) => code === 'EXTREME_RETURN'),
    );
  const date = panel.dates?.[day];
  const message = `${opening}. The difference${date ? ` on ${date}` : ''} was ${Math.round(Math.abs(left[day]) / summary.sd)} times the usual.`;
  return [warning('EXTREME_RETURN', message, { date })];
}

export function assemble(
  panel: Panel,
  stored: StoredPanel,
  outcomes: readonly (Fit | Failure)[],
  {
    seed,
    copula,
    ties,
    groups,
    cash,
  }: Pick<PortfolioFit, 'seed' | 'copula' | 'ties' | 'groups' | 'cash'>,
  shifts: readonly Warning[],
): PortfolioFit {
  const [fits, failed] = sorted(
    stored.assets.filter((asset) => !cash.includes(asset)),
    outcomes,
  );
  const assets = stored.assets.filter((asset) => entryOf(fits, asset));
  const exact = ties.filter(({ fit }) => !fit).length;
  const warnings = [
    ...judgedByAge(stored.warnings, panel.dates),
    ...assets.flatMap((asset) => departureWarning(panel, asset)),
    ...shifts,
    ...unitsDoubt(panel, Object.values(fits)),
    ...cash.flatMap((asset) =>
      ofAsset(asset, [
        warning(
          'TAKEN_AS_CASH',
          'Its price hardly moves, so it is taken as cash, without risk. If it does trade, check its prices.',
          { severity: 'note' },
        ),
      ]),
    ),
    ...Object.entries(failed).flatMap(([asset, { message }]) =>
      ofAsset(asset, [
        warning('ASSET_LEFT_OUT', `It could not be fitted, so no book can hold it. ${message}`),
      ]),
    ),
    ...assets.flatMap((asset, k) => {
      const tie = ties.find((own) => own.asset === asset);
      const message = `Only ${plural(copula.pairedDays[k], 'return')} of it can be paired with another asset's, so its correlations are little known. Use a longer history, on the same dates as the others.`;
      const isFew = assets.length > 1 + exact && !tie && copula.pairedDays[k] < FEW_PAIRED_DAYS;
      // Its own fit takes the days after it left for a halt.
      const own = hasLeft(panel, asset) ? [] : ofCentre(fits[asset]);
      return ofAsset(asset, [
        ...own,
        ...(tie ? partingWarnings(panel, tie) : []),
        ...(isFew ? [warning('FEW_OBSERVATIONS', message)] : []),
      ]);
    }),
  ];
  return {
    kind: 'portfolioFit',
    assets,
    seed,
    fits,
    failures: { ...stored.failures, ...failed },
    copula,
    panel: stored,
    // No figure rests on an asset that has left.
    warnings: warnings.map((own) =>
      own.asset !== undefined && entryOf(fits, own.asset) && hasLeft(panel, own.asset)
        ? asNote(own)
        : own,
    ),
    ties,
    groups,
    cash,
  };
}

function sorted(
  assets: readonly string[],
  outcomes: readonly (Fit | Failure)[],
): [Record<string, Fit>, Record<string, Failure>] {
  const those = (isFit: boolean): Record<string, unknown> =>
    Object.fromEntries(
      assets.flatMap((asset, k) => ('kind' in outcomes[k] === isFit ? [[asset, outcomes[k]]] : [])),
    );
  return [those(true) as Record<string, Fit>, those(false) as Record<string, Failure>];
}
