// Text for a terminal: made safe, coloured, or drawn as a chart of one line.
import { filled } from '../math/linear.js';
import { largest, mean } from '../math/statistics.js';
import type { Sketch } from '../report/kind.js';

/** Text from a file must not be able to steer the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, ' ');

const CODES = { bold: 1, red: 31, green: 32, yellow: 33 };
export type Style = keyof typeof CODES;

/** Node's own check honours NO_COLOR and TERM=dumb. */
export const styled = (stream: NodeJS.WriteStream, style: Style, text: string): string =>
  stream.isTTY && stream.hasColors() ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;

/** Basel's zones, in a sentence or at the end of a table's row. */
export const withZones = (stream: NodeJS.WriteStream, text: string): string =>
  text.replace(/\b(green|yellow|red)(?= zone|$)/gm, (zone) => styled(stream, zone as Style, zone));

const BARS = '▁▂▃▄▅▆▇█';
const WIDTH = 60;

/** Each character has the mean of its share of the values. Only zero gets the lowest bar. */
export function sketchText({ title, values }: Sketch): string {
  const width = Math.min(WIDTH, values.length);
  const edgeOf = (k: number): number => Math.round((k * values.length) / width);
  const means = filled(width, (k) => mean(values.slice(edgeOf(k), edgeOf(k + 1))));
  const highest = largest(means) || 1;
  return `${printable(title)}\n${means.map((value) => BARS[Math.ceil(((BARS.length - 1) * value) / highest)]).join('')}\n`;
}
