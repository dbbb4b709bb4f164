// An .xlsx workbook as rows. Cells are taken as they come, so a stray one in a far corner costs nothing.
import { posix } from 'node:path';
import { VolgridError } from '../../errors.js';
import { filled } from '../../math/linear.js';
import { clamp, largest } from '../../math/statistics.js';
import { someOf } from '../../plural.js';
import { DAY } from '../../series/calendar.js';
import { FEWEST_RETURNS } from '../../series/screening.js';
import { describe } from '../../validate.js';
import { shortened, type Rows } from '../cells/cells.js';
import { DATE, wordsOf } from '../cells/names.js';
import { ambiguous, badFile } from '../cells/refusals.js';
import type { Block } from '../cells/row-store.js';
import { dateCell, timeCell, toCell } from '../cells/values.js';
import { Allowance, requireWidth } from './allowance.js';
import { blocksOfRows } from './gather.js';
import { visit, visiting, type Attributes } from './xml.js';
import type { Member } from './zip.js';

interface Workbook {
  sheets: { name: string; member: Member }[];
  strings: string[];
  /** For each style: the milliseconds that its dates are rounded to, or 0 if it is not of dates. */
  precisions: number[];
  /** The serial number of 1970-01-01. */
  epoch: number;
}

const EPOCHS = { 1900: 25_569, 1904: 24_107 };
/** A number without a format is a date if it is this many days from the date above it. */
const NEAR_DAYS = 400;

const BUILT_IN_DATES = [
  [14, 22],
  [27, 36],
  [45, 47],
  [50, 58],
  [71, 81],
];

/** Times are fractions of a day, a little off the second, so only a format can ask for milliseconds. */
function precisionOf(id: number, code: string | undefined): number {
  if (code === undefined)
    return BUILT_IN_DATES.some(([from, to]) => id >= from && id <= to) ? 1000 : 0;
  const letters = code.slice(0, 255).replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, '');
  if (/s\.0/i.test(letters)) return 1;
  return /[dmyhs]/i.test(letters) && !/[0#]/.test(letters) ? 1000 : 0;
}

async function precisionsIn(styles: Member | undefined): Promise<number[]> {
  const codes = new Map<number, string | undefined>();
  const precisions: number[] = [];
  let list = '';
  await visit(styles, {
    open(name, attributes) {
      if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(name)) list = name;
      const { numFmtId, formatCode } = attributes();
      if (name === 'numFmt' && list === 'numFmts') codes.set(Number(numFmtId), formatCode);
      if (name === 'xf' && list === 'cellXfs')
        precisions.push(precisionOf(Number(numFmtId), codes.get(Number(numFmtId))));
    },
  });
  return precisions;
}

/** Gathers the text of a cell or a shared string, without any formula or guide to pronunciation. */
class TextCollector {
  private text = '';
  private depth = { kept: 0, skipped: 0 };

  step(name: string, by: number): void {
    if (name === 't' || name === 'v') this.depth.kept += by;
    if (name === 'rPh') this.depth.skipped += by;
  }

  add(text: string): void {
    if (this.depth.kept > 0 && this.depth.skipped === 0) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = '';
    return shortened(text.trim());
  }
}

async function stringsIn(member: Member | undefined): Promise<string[]> {
  const strings: string[] = [];
  const collector = new TextCollector();
  await visit(member, {
    open: (name) => collector.step(name, 1),
    text: (text) => collector.add(text),
    close: (name) =>
      name === 'si' ? void strings.push(collector.take()) : collector.step(name, -1),
  });
  return strings;
}

/** A part's name has no case, and some programs write it with backslashes. */
const partName = (folder: string, name: string): string =>
  posix.resolve('/', folder, name.replaceAll('\\', '/')).toLowerCase();

async function openWorkbook(given: Map<string, Member>): Promise<Workbook> {
  const members = new Map(Array.from(given, ([name, member]) => [partName('', name), member]));
  let main = '/xl/workbook.xml';
  await visit(members.get('/_rels/.rels'), {
    open(_, attributes) {
      const { Type = '', Target = '' } = attributes();
      if (posix.basename(Type) === 'officeDocument') main = partName('', Target);
    },
  });
  const { dir, base } = posix.parse(main);
  const parts = new Map<string | undefined, { type: string; member: Member }>();
  await visit(members.get(`${dir}/_rels/${base}.rels`), {
    open(_, attributes) {
      const { Id, Type = '', Target = '' } = attributes();
      const type = posix.basename(Type);
      if (!['worksheet', 'styles', 'sharedStrings'].includes(type)) return;
      const member = members.get(partName(dir, Target));
      if (!member) throw new Error(`${Target} is missing`);
      parts.set(Id, { type, member });
    },
  });
  const sheets: Workbook['sheets'] = [];
  let epoch = EPOCHS[1900];
  await visit(members.get(main), {
    open(tag, attributes) {
      const { name = '', id, date1904 } = attributes();
      if (tag === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) epoch = EPOCHS[1904];
      const part = tag === 'sheet' ? parts.get(id) : undefined;
      if (part) sheets.push({ name, member: part.member });
    },
  });
  if (sheets.length === 0)
    throw badFile('The workbook has no sheet of cells. Save the prices in one.');
  const ofType = (wanted: string): Member | undefined =>
    [...parts.values()].find(({ type }) => type === wanted)?.member ??
    members.get(partName(dir, `${wanted}.xml`));
  return {
    sheets,
    epoch,
    strings: await stringsIn(ofType('sharedStrings')),
    precisions: await precisionsIn(ofType('styles')),
  };
}

/** `above` is the column's last date as a serial number, or Infinity under a heading for dates. It is brought up to date. */
function cellOf(
  { strings, precisions, epoch }: Workbook,
  { t: type = 'n', s: style }: Attributes,
  text: string,
  above: { serial: number },
): string {
  if (text === '') return '';
  if (type === 'b') return String(text === '1');
  if (type !== 'n') {
    const written = type === 's' ? (strings.at(Number(text)) ?? '') : text;
    // Bare serial numbers are read later, but only this file knows that they count from 1904.
    above.serial = epoch === EPOCHS[1904] && DATE.test(wordsOf(written)) ? Infinity : NaN;
    return written;
  }
  const serial = Number(text);
  const isLikeDate =
    serial > 18_000 &&
    serial < 70_000 &&
    (above.serial === Infinity || Math.abs(serial - above.serial) < NEAR_DAYS);
  const precision = precisions[Number(style ?? 0)] || (isLikeDate ? 1000 : 0);
  above.serial = precision ? serial : NaN;
  if (!precision) return toCell(serial);
  const sinceMidnight = Math.round((Number(text) * DAY) / precision) * precision;
  return sinceMidnight >= 0 && sinceMidnight < DAY
    ? timeCell(sinceMidnight)
    : dateCell(sinceMidnight - epoch * DAY);
}

/** From an address such as AB12, counting from 0. */
function columnAt(address: string): number {
  let column = 0;
  for (let at = 0; address.charCodeAt(at) >= 65; at++)
    column = 26 * column + (address.charCodeAt(at) & 31);
  return column - 1;
}

/** Empty rows keep the numbers of those after them right, up to this many in a run. */
const MOST_EMPTY_ROWS = 1000;
/** A cell beyond this many empty ones, and beyond any earlier row, is a stray. It moves up beside the rest. */
const MOST_EMPTY_CELLS = 256;

async function* rowsOfSheet(
  workbook: Workbook,
  member: Member,
  allowance: Allowance,
): AsyncGenerator<Rows> {
  const collector = new TextCollector();
  const rows: Rows = [];
  const above: Record<number, { serial: number }> = {};
  let row: string[] = [];
  let cell: Attributes = {};
  let [number, lastFilled, column, widest, held] = [0, 0, -1, 0, 0];
  const steps = visiting(member, {
    open(name, attributes) {
      if (name === 'row') [number, column, row] = [Number(attributes().r ?? number + 1), -1, []];
      else if (name !== 'c') collector.step(name, 1);
      else column = (cell = attributes()).r === undefined ? column + 1 : columnAt(cell.r);
    },
    text: (text) => collector.add(text),
    close(name) {
      collector.step(name, -1);
      const value =
        name === 'c'
          ? cellOf(workbook, cell, collector.take(), (above[column] ??= { serial: NaN }))
          : '';
      if (value !== '') {
        const place =
          column > Math.max(widest, row.length + MOST_EMPTY_CELLS)
            ? Math.max(widest, row.length)
            : column;
        requireWidth(place);
        while (row.length < place) row.push('');
        row[place] = value;
      }
      if (name !== 'row' || row.length === 0) return;
      const empty = clamp(number - lastFilled - 1, 0, MOST_EMPTY_ROWS);
      allowance.hold((held += row.length + empty));
      rows.push(...filled(empty, () => []), row);
      [lastFilled, widest] = [number, Math.max(widest, row.length)];
    },
  });
  while (!(await steps.next()).done) {
    yield rows.splice(0);
    held = 0;
  }
}

/** How many rows have something in them, counted no further than a series needs. */
async function lengthOf(workbook: Workbook, member: Member, allowance: Allowance): Promise<number> {
  let count = 0;
  for await (const rows of rowsOfSheet(workbook, member, allowance)) {
    count += rows.filter((row) => row.length > 0).length;
    if (count >= FEWEST_RETURNS) return FEWEST_RETURNS;
  }
  return count;
}

async function chooseSheet(
  workbook: Workbook,
  wanted: string | number | undefined,
  allowance: Allowance,
): Promise<Member> {
  const { sheets } = workbook;
  const names = someOf(sheets.map(({ name }) => describe(name)));
  if (wanted !== undefined) {
    const chosen =
      sheets.find(({ name }) => name === wanted) ??
      sheets.find((_, k) => String(k + 1) === String(wanted));
    if (chosen) return chosen.member;
    throw new VolgridError(
      'INVALID_OPTION',
      `The workbook has no sheet ${describe(wanted)}. Choose from: ${names}.`,
    );
  }
  // A far shorter sheet is a cover or notes.
  const lengths: number[] = [];
  for (const { member } of sheets)
    lengths.push(sheets.length > 1 ? await lengthOf(workbook, member, allowance) : 0);
  const longest = largest(lengths);
  const tables = sheets.filter((_, k) => lengths[k] === longest);
  if (tables.length === 1) return tables[0].member;
  throw ambiguous(
    `${tables.length} sheets could hold the series.`,
    'sheet',
    tables.map(({ name }) => name),
    `one of: ${names}`,
  );
}

export async function* workbookBlocks(
  members: Map<string, Member>,
  sheet: string | number | undefined,
  allowance: Allowance,
): AsyncGenerator<Block> {
  const workbook = await openWorkbook(members);
  const member = await chooseSheet(workbook, sheet, allowance);
  // A sheet leaves out the empty cells that end a row, which is no sign of a row cut short.
  let width = 0;
  for await (const rows of rowsOfSheet(workbook, member, allowance)) {
    width = Math.max(width, largest(rows.map((row) => row.length)));
    allowance.hold(width * rows.length);
    yield* blocksOfRows(rows.map((row) => filled(width, (column) => row[column] ?? '')));
  }
}
