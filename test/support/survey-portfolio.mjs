// The part of the survey that is about volgrid/portfolio.
import * as portfolio from '../../dist/portfolio/index.js';
import { simulatedPanel, sliced } from './panels.mjs';

// Short enough for SHORT_SERIES, so that every list of warnings has an entry to describe.
const panel = simulatedPanel(2, 200, 1);
const positions = { A1: 100, A2: -50 };

/** A long file with ranges, a holiday, and an asset that cannot be read. */
export function longFile(days = 200, seed = 1) {
  const { dates, returns } = simulatedPanel(2, days, seed);
  const rows = Object.entries(returns).flatMap(([asset, column]) => {
    let close = 100;
    return dates.flatMap((date, day) => {
      close *= Math.exp(column[day] / 100);
      const half = (Math.abs(column[day]) + 0.5 + (day % 3) / 4) / 200;
      const bar = [1 + half, 1 - half, 1].map((factor) => (close * factor).toFixed(3));
      return asset === 'A2' && day === 50 ? [] : [[date, asset, ...bar]];
    });
  });
  const unreadable = dates.slice(0, 3).map((date, day) => [date, 'A3', '', '', day]);
  return Buffer.from(['date,asset,high,low,close', ...rows, ...unreadable].join('\n'));
}

export const readAwkward = () => portfolio.readPanel(longFile());

export async function results() {
  const whole = await readAwkward();
  const market = await portfolio.fit(sliced(whole, 0, 195));
  const ahead = { horizon: 2, given: { A1: -1 } };
  return {
    'portfolio fit': market,
    'portfolio update': await portfolio.update(market, whole),
    'portfolio forecast': await portfolio.forecast(market, { ...ahead, positions, paths: 1000 }),
    'portfolio scenarios': await portfolio.scenarios(market, { ...ahead, paths: 3 }),
    'portfolio backtest': await portfolio.backtest(whole, { books: { positions }, paths: 1000 }),
  };
}

export async function options(call, file, { pool, ...running }) {
  const take = (name, subjects, given) =>
    call(
      `portfolio ${name}`,
      (all) => portfolio[name](...subjects, { ...all, ...(all.pool && { pool }) }),
      given,
    );
  await take('readPanel', [longFile()], {
    by: 'asset',
    column: 'close',
    high: 'high',
    low: 'low',
    input: 'prices',
    decimal: '.',
    dateOrder: 'ymd',
    encoding: 'utf-8',
    units: 'percent',
    compounding: 'log',
  });
  await take('readPanel', [[file('A1.csv', longFile())]], {
    where: { asset: 'A1' },
    ranges: false,
    calendar: 'common',
  });
  const fitting = { pool: true, ...running };
  const market = await take('fit', [sliced(panel, 0, 195)], { seed: 2, ...fitting });
  await take('update', [market, panel], fitting);
  const ahead = { horizon: 2, paths: 1000, seed: 2, given: { A1: -1 }, ...running };
  await take('scenarios', [market], ahead);
  await take('forecast', [market], { positions, levels: [0.1], ...ahead });
  const path = file('book.csv', 'asset,position\nA1,100');
  await take('forecast', [market], { positions: path, ...ahead });
  await take('backtest', [panel], {
    books: { positions, path },
    holdout: 20,
    refitEvery: 10,
    horizon: 2,
    levels: [0.1],
    paths: 1000,
    seed: 2,
    ...fitting,
  });
}

export async function defaults() {
  const market = await portfolio.fit(panel);
  const ahead = await portfolio.forecast(market, { positions });
  const drawn = await portfolio.scenarios(market);
  const tested = await portfolio.backtest(panel, { books: { positions } });
  const levels = (list) => list.map(({ level }) => level);
  const { dates, units, compounding } = await readAwkward();
  return {
    readPanel: [dates.length, units, compounding],
    seed: market.seed,
    forecast: [ahead.horizon, ahead.paths, levels(ahead.steps[0].risk), ahead.worstDays.length],
    scenarios: [drawn.horizon, drawn.paths],
    backtest: [
      tested.horizon,
      tested.refits.length,
      tested.books.positions.observations,
      levels(tested.books.positions.levels),
    ],
  };
}
