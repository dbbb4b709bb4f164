// The table of one-day scores.
import { mean, sum } from '../../dist/math/statistics.js';
import { show } from '../bench/measure.mjs';
import { RANGE_RIVAL, RIVALS, walkRival } from './garch.mjs';
import { daysOf, scoresOf, walk } from './protocol.mjs';

const BASE = 'gjr-skewt';
export const CLOSES_ALONE = 'auto, closes alone';

/** By market, then by model. @typedef {Record<string, Record<string, import('./protocol.mjs').Scores>>} ByMarket */

/** @type {(series: Record<string, import('./protocol.mjs').Market>, models: string[], priors?: object, reference?: ByMarket) => Promise<void>} */
export async function scores(series, models, priors, reference) {
  /** @type {ByMarket} */
  const byMarket = {};
  const seesRanges = new Set([RANGE_RIVAL]);
  for (const [file, market] of Object.entries(series)) {
    /** @type {ByMarket[string]} */
    const own = (byMarket[file] = {});
    for (const name of Object.keys(RIVALS)) {
      if (name !== RANGE_RIVAL || market.trueRanges) own[name] = scoresOf(walkRival(name, market));
    }
    for (const name of models) {
      const options = name === CLOSES_ALONE ? { model: 'auto', ranges: null } : { model: name };
      try {
        const tested = await walk(
          market,
          /** @type {import('volgrid').BacktestOptions} */ ({ ...options, priors }),
        );
        if (tested.model.endsWith('-range')) seesRanges.add(name);
        own[name] = scoresOf(daysOf(tested));
      } catch (error) {
        console.error(`${name} is left out for ${file}: ${error}`);
      }
    }
    console.error(`${file}: ${own[BASE].days} days`);
  }
  const markets = Object.values(byMarket);
  const names = [...new Set(markets.flatMap(Object.keys))];
  const closeRivals = Object.keys(RIVALS).filter((name) => name !== RANGE_RIVAL);
  /** @type {(market: (typeof markets)[number], name: string) => number} */
  const gainOf = (market, name) => 1000 * (market[name].logScore - market[BASE].logScore);

  show(
    `Means over ${markets.length} markets. Score: log density above ${BASE}, times 1,000. FZ: the loss of VaR and ES at 2.5% less its; lower is better.`,
    [
      'model',
      'sees',
      'score',
      'FZ',
      '1% VaR broken',
      'beats the four on closes',
      'beats the range GARCH',
    ],
    names.map((name) => {
      const own = markets.filter((market) => market[name]);
      /** @type {(rivals: string[]) => string} */
      const wins = (rivals) => {
        const met = own.filter((market) => rivals.every((rival) => market[rival]));
        const won = met.filter((market) =>
          rivals.every((rival) => market[name].logScore > market[rival].logScore),
        );
        return rivals.includes(name) ? '' : `${won.length} of ${met.length}`;
      };
      const broken =
        sum(own.map((market) => market[name].violations01)) /
        sum(own.map((market) => market[name].days));
      return [
        name,
        seesRanges.has(name) ? 'ranges too' : 'closes',
        mean(own.map((market) => gainOf(market, name))).toFixed(1),
        mean(own.map((market) => market[name].fz025 - market[BASE].fz025)).toFixed(3),
        `${(100 * broken).toFixed(2)}%`,
        wins(closeRivals),
        wins([RANGE_RIVAL]),
      ];
    }),
  );
  show(
    'The score on each market',
    ['market', ...names],
    Object.entries(byMarket).map(([file, market]) => [
      file,
      ...names.map((name) => (market[name] ? gainOf(market, name).toFixed(1) : '')),
    ]),
  );

  if (reference) {
    show(
      'Our rivals less the reference',
      ['model', 'score, mean', 'score, worst', 'FZ, worst', 'violations, worst'],
      Object.keys(RIVALS).map((name) => {
        /** @type {(key: keyof import('./protocol.mjs').Scores) => number[]} */
        const gaps = (key) =>
          Object.keys(byMarket)
            .map((file) => byMarket[file][name]?.[key] - reference[file]?.[name]?.[key])
            .filter(Number.isFinite);
        /** @type {(key: keyof import('./protocol.mjs').Scores) => number} */
        const worst = (key) => Math.max(...gaps(key).map(Math.abs));
        return [
          name,
          (1000 * mean(gaps('logScore'))).toFixed(2),
          (1000 * worst('logScore')).toFixed(2),
          worst('fz025').toFixed(4),
          String(worst('violations01')),
        ];
      }),
    );
  }
}
