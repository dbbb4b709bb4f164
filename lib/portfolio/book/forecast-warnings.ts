// The warnings that depend on a forecast's own figures.
import { FEWEST_TAIL_PATHS } from '../../risk/levels.js';
import type { WarningCode } from '../../warning-codes.js';
import { asNote, isDoubt, warning, type Warning } from '../../warnings.js';
import { entryOf } from '../panel/panel.js';
import type { BookRisk, PortfolioForecast } from './forecast.js';
import { grossOf, NEGLIGIBLE, type Positions } from './positions.js';

/** A standard error of over this share of its figure gets a warning. */
const LARGE_ERROR = 0.05;

export function imprecisionWarning(
  steps: PortfolioForecast['steps'],
  paths: number,
  gross: number,
): Warning[] {
  for (const { step, risk } of steps) {
    const rough = risk.find(
      ({ level, expectedShortfall, standardError }) =>
        level * paths < FEWEST_TAIL_PATHS ||
        standardError.expectedShortfall >
          LARGE_ERROR * Math.max(Math.abs(expectedShortfall), NEGLIGIBLE * gross),
    );
    if (!rough) continue;
    const message = `From step ${step}, the figures at the level ${rough.level} rest on a few paths, so they are imprecise. Raise paths.`;
    return [warning('FEW_TAIL_PATHS', message)];
  }
  return [];
}

/** Assets that together are under this share of a book, in size and in risk, hardly move its figures. */
const SMALL_SHARE = 0.05;

export function byShareOfBook(
  warnings: Warning[],
  positions: Positions,
  { alone, valueAtRisk }: BookRisk,
): Warning[] {
  const gross = grossOf(positions) || 1;
  const shares = new Map<WarningCode, number>();
  for (const { code, asset } of warnings.filter(isDoubt)) {
    const position = asset === undefined ? undefined : entryOf(positions, asset);
    const share =
      asset !== undefined && position
        ? Math.max(Math.abs(position) / gross, Math.abs(alone[asset].valueAtRisk / valueAtRisk))
        : 1;
    shares.set(code, (shares.get(code) ?? 0) + share);
  }
  return warnings.map((own) => ((shares.get(own.code) ?? 0) < SMALL_SHARE ? asNote(own) : own));
}
