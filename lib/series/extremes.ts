// The moves of a series that are far beyond its recent volatility, and so may be bad data.
import { someOf } from '../plural.js';
import { LONG_AGO, warning, type Warning } from '../warnings.js';
import { listDays, nameOfDay, returnInWords, type Series } from './data.js';
import { aboutDays } from './odd-days.js';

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

/** The mean size of the last month or so, after one more return of this size. */
const nextTypical = (typical: number, size: number): number =>
  typical + (SD_PER_SIZE * size - typical) / RECENT_DAYS;

/** That, and the return's multiple of what it was. A missing return or a zero says nothing. */
export const afterReturn = (size: number, y: number): { size: number; ratio: number } =>
  y
    ? {
        size: nextTypical(size, Math.abs(y)),
        ratio: Math.min(Math.abs(y) / size, Number.MAX_VALUE),
      }
    : { size, ratio: 0 };

/** Whether a move of `ratio` times the recent volatility is a jump that the next return takes back. */
export const isSpike = (ratio: number, y: number, next: number): boolean =>
  ratio >= SPIKE.least && Math.abs(y + next) < SPIKE.left * Math.abs(y);

export const spikeWarning = (when: string): Warning =>
  warning(
    'PRICE_SPIKE',
    `The price jumps ${when} and is back the day after. That is usually a bad price, which raises the forecast risk. Correct it, or leave it out.`,
  );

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
    typical = nextTypical(typical, size);
  }
  return moves.length > 0 ? moves.sort((a, b) => b.ratio - a.ratio) : [sharpest];
}

function extremesWarning(series: Series, moves: Move[]): Warning[] {
  if (moves.length === 0) return [];
  const [{ day, ratio }, ...rest] = moves;
  const told = (own: number): string =>
    `${returnInWords(series.returns[own], series)} at ${nameOfDay(series, own)}`;
  const others = rest.length > 0 ? ` So do ${someOf(rest.map((move) => told(move.day)))}.` : '';
  const message = `The return of ${told(day)} is over ${Math.floor(ratio)} times the recent volatility.${others} If it is a data error or an unadjusted split, correct it or mark it missing (NaN). If it starts a new regime, fit each apart.`;
  return [
    aboutDays(
      series,
      moves.map((move) => move.day),
      warning('EXTREME_RETURN', message),
    ),
  ];
}

/** Spikes are named from day `from` on. */
export function screenExtremes(
  series: Series,
  location: number,
  scale: number,
  from = series.returns.length - LONG_AGO,
): { sharpest: Move; hasExtreme: boolean; warnings: Warning[] } {
  const { returns } = series;
  // Heavy tails alone give a larger extreme in a longer series.
  const bar = EXTREME_MOVE * Math.max(1, returns.length / ORDINARY_LENGTH) ** EXTREME_GROWTH;
  const moves = sharpMoves(returns, location, scale, SPIKE.least);
  const extremes = moves.filter(({ ratio }) => ratio >= bar);
  const spikes = moves
    .filter(
      ({ day, ratio }) =>
        day >= from && ratio < bar && isSpike(ratio, returns[day], returns[day + 1]),
    )
    .map(({ day }) => day)
    .sort((a, b) => a - b);
  const spiked = spikeWarning(`at ${listDays(series, spikes)}`);
  return {
    sharpest: moves[0],
    hasExtreme: extremes.length > 0,
    warnings: [
      ...extremesWarning(series, extremes),
      ...(spikes.length > 0 ? [aboutDays(series, spikes, spiked)] : []),
    ],
  };
}
