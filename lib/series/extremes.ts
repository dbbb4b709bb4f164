// The moves of a series that are far beyond its recent volatility, and so may be bad data.
import type { Warning } from '../errors.js';
import { someOf } from '../plural.js';
import { MOST_LISTED, nameOfDay, type Series } from './data.js';
import { LONG_AGO } from './halts.js';

/** A return of this many recent typical moves is extreme. The 1987 crash is about 13. */
const EXTREME_MOVE = 20;
/** The days over which a typical move is averaged. */
const RECENT_DAYS = 20;
/** For normal returns, the SD is this many mean absolute returns. */
const SD_PER_SIZE = 1.25;
/** Past this length, the largest move under t(5) errors grows as this power of it. */
const ORDINARY_LENGTH = 20_000;
const EXTREME_GROWTH = 0.2;
/** A jump of this many typical moves, of which the next day leaves under this share, is usually a bad price. */
const SPIKE = { least: 7, left: 0.3 };

export interface Move {
  day: number;
  /** Against the mean size of the last month or so, so that a stormy period is not itself extreme. */
  ratio: number;
}

/** The sharpest move, and any others of over `least` times the recent volatility, sharpest first. */
function sharpMoves(returns: Float64Array, location: number, scale: number, least: number): Move[] {
  let typical = scale;
  let sharpest = { day: 0, ratio: 0 };
  const moves: Move[] = [];
  for (let day = 0; day < returns.length; day++) {
    const size = Math.abs(returns[day] - location);
    if (Number.isNaN(size) || returns[day] === 0) continue;
    // The start has no past to compare with, so it is let settle unless it is far out.
    const ratio = size / typical / (day < RECENT_DAYS ? 2 : 1);
    if (ratio > sharpest.ratio) sharpest = { day, ratio };
    if (ratio >= least) moves.push({ day, ratio });
    typical += (SD_PER_SIZE * size - typical) / RECENT_DAYS;
  }
  return moves.length > 0 ? moves.sort((a, b) => b.ratio - a.ratio) : [sharpest];
}

function extremesWarning(series: Series, moves: Move[]): Warning[] {
  if (moves.length === 0) return [];
  const [{ day, ratio }, ...rest] = moves;
  const told = (own: number): string =>
    `${series.returns[own].toPrecision(4)} at ${nameOfDay(series, own)}`;
  const listed = rest.slice(0, MOST_LISTED - 1).map((move) => told(move.day));
  if (rest.length > listed.length) listed.push(`${rest.length - listed.length} more`);
  const others = rest.length > 0 ? ` So do ${listed.join(', ')}.` : '';
  return [
    {
      code: 'EXTREME_RETURN',
      message: `The return of ${told(day)} is over ${Math.floor(ratio)} times the recent volatility, and weighs heavily on the fit.${others} If it is a data error or an unadjusted split, correct it or mark it missing (NaN). A real one needs heavy tails, which 'auto' and the t and slash models have. If it starts a new regime, fit each apart.`,
    },
  ];
}

function spikeWarning(series: Series, moves: Move[]): Warning[] {
  const { returns } = series;
  const days = moves
    .map(({ day }) => day)
    .filter(
      (day) =>
        returns.length - day <= LONG_AGO &&
        Math.abs(returns[day] + returns[day + 1]) < SPIKE.left * Math.abs(returns[day]),
    )
    .sort((a, b) => a - b);
  if (days.length === 0) return [];
  const message = `The price jumps at ${someOf(days.map((day) => nameOfDay(series, day)))} and is back the day after. That is usually a bad price, which raises the forecast risk. Correct it, or leave it out.`;
  return [{ code: 'PRICE_SPIKE', message }];
}

export function screenExtremes(
  series: Series,
  location: number,
  scale: number,
): { sharpest: Move; warnings: Warning[] } {
  // Heavy tails alone give a larger extreme in a longer series.
  const extreme =
    EXTREME_MOVE * Math.max(1, series.returns.length / ORDINARY_LENGTH) ** EXTREME_GROWTH;
  const moves = sharpMoves(series.returns, location, scale, SPIKE.least);
  return {
    sharpest: moves[0],
    warnings: [
      ...extremesWarning(
        series,
        moves.filter(({ ratio }) => ratio >= extreme),
      ),
      ...spikeWarning(
        series,
        moves.filter(({ ratio }) => ratio >= SPIKE.least && ratio < extreme),
      ),
    ],
  };
}
