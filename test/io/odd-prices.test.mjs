import { expect, test } from 'vitest';
import { readSeries } from '../../dist/index.js';
import { BARS, changed, fitBars, readBars } from '../support/bars.mjs';
import { range } from '../support/common.mjs';

const END = BARS.length;

test('a column of yields gets a hint of differences, unless its kind is given', async () => {
  const text = Buffer.from(
    `date,DGS10\n${BARS.map(({ date, close }) => `${date},${close / 20}`).join('\n')}`,
  );
  expect((await readSeries(text)).warnings[0].message).toMatch(/"differences"/);
  expect((await readSeries(text, { input: 'prices' })).warnings).toEqual([]);
});

test('weekends that repeat the last price are left out', async () => {
  const filledIn = BARS.slice(0, -1).flatMap(({ date, close, ...bar }, day) =>
    range((Date.parse(BARS[day + 1].date) - Date.parse(date)) / 864e5).map((later) => ({
      date: new Date(Date.parse(date) + later * 864e5).toJSON().slice(0, 10),
      ...(later === 0 ? bar : { high: close, low: close }),
      close,
    })),
  );
  const { returns, dates, ranges } = await readBars(BARS.slice(0, -1));
  expect(await readBars(filledIn)).toMatchObject({ returns, dates, ranges, warnings: [] });
});

test.each([
  [
    'a close outside its bar',
    changed(BARS, END - 1, END, ({ close }) => ({ close: 1.08 * close })),
    /bad tick/,
  ],
  [
    'a low far below the last close',
    changed(BARS, END - 1, END, ({ low }) => ({ low: 0.86 * low })),
    /bad tick/,
  ],
  [
    'closes that stop before the file does',
    changed(BARS, END - 4, END, () => ({ close: '' })),
    /starts from/,
  ],
  [
    'days that turn into weeks',
    BARS.filter((_, day) => day < 600 || day % 5 === 4),
    /another frequency/,
  ],
])('%s is warned of', async (_, bars, says) => {
  const raised = [...(await readBars(bars)).warnings, ...(await fitBars(bars)).warnings];
  expect(raised.map(({ message }) => message).join()).toMatch(says);
});
