// Numbers and dates as large files have them, read in place. Anything else is for the general rules.
import { filled } from '../../math/linear.js';
import { ordersOf, type Stamp } from './dates.js';
import { LONGEST_NUMBER, type DecimalMark } from './numbers.js';
import type { Place } from './row-store.js';

/** Up to here digits and their power of ten are exact, so that one division rounds rightly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = filled(EXACT_DIGITS + 1, (power) => Number(`1e${power}`));
const [MINUS, PLUS, POINT, COMMA, SLASH, COLON, SPACE, ZERO, A, T, Z] = Buffer.from('-+.,/: 0ATZ');

const isDigit = (code: number): boolean => code >= ZERO && code <= ZERO + 9;

export const endsWithDigit = ({ bytes, from, to }: Place): boolean =>
  from < to && isDigit(bytes[to - 1]);

export const startsWithLetter = ({ bytes, from, to }: Place): boolean =>
  from < to && bytes[from] >= A;

/** Digits around at most one mark, from `from` up to `to` in the text. Otherwise NaN. */
export function plainNumber(bytes: Buffer, from: number, to: number, decimal: DecimalMark): number {
  const sign = from < to && bytes[from] === MINUS ? -1 : 1;
  const first = sign < 0 ? from + 1 : from;
  let value = 0;
  let markAt = -1;
  for (let index = first; index < to; index++) {
    const code = bytes[index];
    if (isDigit(code)) value = 10 * value + code - ZERO;
    else if (markAt < 0 && index > first && (code === POINT || code === COMMA)) markAt = index;
    else return NaN;
  }
  if (first === to || to - from > LONGEST_NUMBER) return NaN;
  const places = markAt < 0 ? 0 : to - 1 - markAt;
  if (markAt >= 0 && bytes[markAt] !== (decimal === '.' ? POINT : COMMA)) {
    const isThousands = places === 3 && markAt - first <= 3 && bytes[first] !== ZERO;
    return isThousands ? sign * value : NaN;
  }
  if (to - first > EXACT_DIGITS)
    return Number(bytes.toString('latin1', from, to).replace(',', '.'));
  return (sign * value) / POWERS_OF_TEN[places];
}

/** Runs of digits, each with the character that follows it. A date with a time and a zone has nine. */
const [values, lengths, marks] = filled(3, () => new Int32Array(9));

function countRuns(bytes: Buffer, from: number, to: number): number {
  let runs = 0;
  for (let index = from; index < to; index++, runs++) {
    const start = index;
    let value = 0;
    let code = 0;
    while (index < to && isDigit((code = bytes[index]))) {
      value = 10 * value + code - ZERO;
      index++;
    }
    if (index === start || index - start > 4 || runs === values.length) return 0;
    values[runs] = value;
    lengths[runs] = index - start;
    marks[runs] = index < to ? code : 0;
  }
  return runs;
}

/** Such as 2024-01-31, 31/1/2024 9:30 or 2024-01-31T09:30:00.250+01:00. `joint` may stand before the time. */
export function plainDate(
  bytes: Buffer,
  from: number,
  to: number,
  joint = SPACE,
): Stamp | undefined {
  const runs = countRuns(bytes, from, to);
  const mark = marks[0];
  if (runs < 3 || marks[1] !== mark || (mark !== MINUS && mark !== SLASH && mark !== POINT))
    return undefined;
  if (lengths[0] === 3 || lengths[1] > 2 || lengths[2] === 3) return undefined;
  let run = 3;
  let time = 0;
  let offset = 0;
  if (runs > 3) {
    if (
      (marks[2] !== T && marks[2] !== joint) ||
      runs < 5 ||
      lengths[3] > 2 ||
      marks[3] !== COLON ||
      lengths[4] !== 2
    )
      return undefined;
    time = 60_000 * (60 * values[3] + values[4]);
    run = 5;
    if (run < runs && marks[4] === COLON && lengths[5] === 2) time += 1000 * values[run++];
    if (run === 6 && run < runs && marks[5] === POINT && lengths[6] === 3) time += values[run++];
    const sign = marks[run - 1] === PLUS ? -1 : marks[run - 1] === MINUS ? 1 : 0;
    if (
      sign !== 0 &&
      run + 2 === runs &&
      marks[run] === COLON &&
      lengths[run] === 2 &&
      lengths[run + 1] === 2
    ) {
      offset = sign * 60_000 * (60 * values[run] + values[run + 1]);
      run += 2;
    }
  }
  if (run < runs || (marks[run - 1] !== 0 && (marks[run - 1] !== Z || offset !== 0)))
    return undefined;
  return {
    fields: [values[0], values[1], values[2]],
    orders: ordersOf(lengths[0], lengths[2]),
    time,
    offset,
  };
}
