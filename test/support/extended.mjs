// The series behind fixtures/extended.json, as scripts/oracle/extended.py builds it.
import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { PRICES } from './common.mjs';

const LENGTH = 1200;
const round = (value, digits) => Math.round(value * 10 ** digits) / 10 ** digits;

/** `range` is from the day before each return. The day after the last is a Monday. */
export function extendedSeries() {
  const table = Papa.parse(readFileSync(PRICES, 'utf8'), { header: true, skipEmptyLines: true });
  const bars = table.data.slice(-(LENGTH + 1));
  const days = bars.slice(1);
  const ranges = bars.map(({ high, low }) => round(Math.log(0.1 + 100 * Math.log(high / low)), 4));
  return {
    returns: days.map(({ close }, t) => round(100 * Math.log(close / bars[t].close), 5)),
    regressors: {
      range: ranges.slice(0, -1),
      monday: days.map(({ date }) => Number(new Date(date).getUTCDay() === 1)),
    },
    nextRegressors: { range: ranges.at(-1), monday: 1 },
  };
}
