// What a portfolio fit holds, and its warnings.
import type { Failure } from '../../errors.js';
import type { Fit } from '../../inference/result.js';
import { plural } from '../../plural.js';
import { asNote, judgedByAge, ofAsset, warning, type Warning } from '../../warnings.js';
import { departureWarning, hasLeft } from '../panel/gaps.js';
import { entryOf, type Panel, type StoredPanel } from '../panel/panel.js';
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
  copula: Copula;
  panel: StoredPanel;
  warnings: Warning[];
  /** How the command read the panel, so that an update reads the next alike. */
  reading?: Record<string, unknown>;
}

/** Under this many, a correlation has a standard error of over 0.1. */
const FEW_PAIRED_DAYS = 100;

export function assemble(
  panel: Panel,
  stored: StoredPanel,
  outcomes: readonly (Fit | Failure)[],
  seed: number,
  copula: Copula,
  shifts: readonly Warning[],
): PortfolioFit {
  const [fits, failed] = sorted(stored.assets, outcomes);
  const assets = stored.assets.filter((asset) => entryOf(fits, asset));
  const warnings = [
    ...judgedByAge(stored.warnings, panel.dates),
    ...assets.flatMap((asset) => departureWarning(panel, asset)),
    ...shifts,
    ...Object.entries(failed).flatMap(([asset, { message }]) =>
      ofAsset(asset, [
        warning('ASSET_LEFT_OUT', `It could not be fitted, so no book can hold it. ${message}`),
      ]),
    ),
    ...assets.flatMap((asset, k) => {
      const message = `Only ${plural(copula.pairedDays[k], 'return')} of it can be paired with another asset's, so its correlations are little known. Use a longer history, on the same dates as the others.`;
      const isFew = assets.length > 1 && copula.pairedDays[k] < FEW_PAIRED_DAYS;
      // Its own fit takes the days after it left for a halt.
      const own = hasLeft(panel, asset) ? [] : fits[asset].warnings;
      return ofAsset(asset, [...own, ...(isFew ? [warning('FEW_OBSERVATIONS', message)] : [])]);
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
