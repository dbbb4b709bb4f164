// The two pictures of a book that are no curves over time: bars of contributions, and a map of correlations.
import { filled } from '../../math/linear.js';
import { ascendingOrder, sum } from '../../math/statistics.js';
import { BLUE, GREY, ORANGE } from '../chart-style.js';
import type { Drawing } from '../kind.js';
import { money } from '../words.js';

const WIDTH = 960;
const ROW = 22;
const NAMES = 150;
const LONGEST_NAME = 20;

const shortened = (name: string): string =>
  name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;

const box = (x: number, y: number, width: number, height: number): string =>
  `M${x.toFixed(1)} ${y.toFixed(1)}h${width.toFixed(1)}v${height.toFixed(1)}h${(-width).toFixed(1)}z`;

export function barsDrawing(
  title: string,
  bars: [name: string, value: number][],
  notes: string[],
): Drawing {
  // Narrow enough for a phone, where bars that ran off the edge would all look equal.
  const [width, figures] = [460, 90];
  const names = 16 + 8 * Math.max(0, ...bars.map(([name]) => shortened(name).length));
  const values = bars.map(([, value]) => value);
  const [lowest, highest] = [Math.min(0, ...values), Math.max(0, ...values)];
  const scale = (width - names - figures) / (highest - lowest || 1);
  const zero = names - lowest * scale;
  return {
    title,
    width,
    height: ROW * bars.length,
    shapes: [
      ...values.map((value, row) => ({
        path: box(zero, ROW * row + 3, value * scale, ROW - 6),
        colour: value < 0 ? ORANGE : BLUE,
      })),
      { path: box(zero - 0.5, 0, 1, ROW * bars.length), colour: GREY },
    ],
    labels: bars.flatMap(([name, value], row): Drawing['labels'] => [
      { x: names - 8, y: ROW * (row + 0.5), text: shortened(name), anchor: 'end' },
      {
        x: zero + Math.max(0, value) * scale + 6,
        y: ROW * (row + 0.5),
        text: money(value),
        anchor: 'start',
      },
    ]),
    notes,
  };
}

const SHADES = 10;
const SIDE = 640;
const LARGEST_CELL = 64;
/** A cell of this size has room for its figure, and a label needs this much. */
const ROOM = { figure: 36, label: 14 };

const shadeOf = (step: number): string =>
  (step < 0 ? ORANGE : BLUE) +
  Math.round((200 * Math.abs(step)) / SHADES)
    .toString(16)
    .padStart(2, '0');

/** From the least correlated with the rest to the most, so that a large map shows a pattern. */
export function correlationDrawing(
  title: string,
  correlations: Record<string, Record<string, number>>,
): Drawing {
  const given = Object.keys(correlations);
  const assets = ascendingOrder(given.map((asset) => sum(Object.values(correlations[asset])))).map(
    (k) => given[k],
  );
  const cell = Math.min(LARGEST_CELL, Math.max(1, Math.floor(SIDE / assets.length)));
  const every = Math.ceil(ROOM.label / cell);
  const top = 10 + 8 * Math.max(...assets.map((asset) => shortened(asset).length));
  const boxes = filled(2 * SHADES + 1, (): string[] => []);
  const labels: Drawing['labels'] = [];
  assets.forEach((asset, row) => {
    const middle = cell * (row + 0.5);
    if (row % every === 0) {
      labels.push({ x: NAMES - 8, y: top + middle, text: shortened(asset), anchor: 'end' });
      labels.push({
        x: NAMES + middle,
        y: top - 6,
        text: shortened(asset),
        anchor: 'start',
        upright: true,
      });
    }
    assets.forEach((other, column) => {
      const value = correlations[asset][other];
      boxes[SHADES + Math.round(SHADES * value)].push(
        `M${NAMES + cell * column} ${top + cell * row}h${cell}v${cell}h-${cell}z`,
      );
      if (cell >= ROOM.figure)
        labels.push({
          x: NAMES + cell * (column + 0.5),
          y: top + middle,
          text: value.toFixed(2),
          anchor: 'middle',
        });
    });
  });
  const side = cell * assets.length;
  [1, 0.5, 0, -0.5, -1].forEach((value, row) => {
    boxes[SHADES + SHADES * value].push(box(NAMES + side + 24, top + ROW * row, ROW, ROW));
    labels.push({
      x: NAMES + side + 52,
      y: top + ROW * (row + 0.5),
      text: String(value),
      anchor: 'start',
    });
  });
  return {
    title,
    width: Math.max(WIDTH, NAMES + side + 100),
    height: top + Math.max(side, 5 * ROW),
    shapes: boxes.map((paths, k) => ({ path: paths.join(''), colour: shadeOf(k - SHADES) })),
    labels,
    notes: [
      `The assets run from the least correlated with the rest to the most.${every > 1 ? ` One in ${every} is named.` : ''}`,
    ],
  };
}
