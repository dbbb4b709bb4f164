// Small files of every format, for the fuzzer to damage and for tests to vary.
import { strToU8, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { simulatedPanel } from '../portfolios/simulated.mjs';

const { dates, returns } = simulatedPanel(1, 60, 1);
export const DATES = dates;
let price = 100;
export const CLOSES = Array.from(returns.A1, (y) =>
  Number((price *= Math.exp(y / 100)).toFixed(2)),
);

export const CSV = ['Date,Close', ...DATES.map((date, day) => `${date},${CLOSES[day]}`), ''].join(
  '\n',
);
export const JSON_TEXT = JSON.stringify({
  data: DATES.map((date, day) => ({ date, close: CLOSES[day] })),
});
export const PARQUET = Buffer.from(
  parquetWriteBuffer({
    columnData: [
      { name: 'Date', data: DATES.map((date) => new Date(date)) },
      { name: 'Close', data: CLOSES, type: 'DOUBLE' },
    ],
  }),
);

/** @type {(files: Record<string, string | Uint8Array>, level?: 0 | 6) => Buffer} */
export const zipOf = (files, level = 6) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, contents]) => [
          name,
          typeof contents === 'string' ? strToU8(contents) : contents,
        ]),
      ),
      { level, mtime: '2020-01-01' },
    ),
  );

const RELATION = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** The parts of a workbook with a chart on a tab of its own. `dateCell` gives a cell's attributes and contents. */
export function workbookParts({
  dateCell = (/** @type {string} */ date) => `s="1"><v>${Date.parse(date) / 864e5 + 25_569}</v>`,
  properties = '',
  after = '',
} = {}) {
  const rows = DATES.map(
    (date, day) =>
      `<row r="${day + 2}"><c r="A${day + 2}" ${dateCell(date)}</c><c r="B${day + 2}"><f>1+1</f><v>${CLOSES[day]}</v></c></row>`,
  );
  const relations = {
    worksheet: 'worksheets/a.xml',
    chartsheet: 'charts/b.xml',
    styles: '/xl/styles.xml',
    sharedStrings: 'sharedStrings.xml',
  };
  return {
    'xl/workbook.xml': `<x:workbook xmlns:x="m" xmlns:r="${RELATION}"><x:workbookPr ${properties}/><x:sheets><x:sheet name="Plot" r:id="chartsheet"/><x:sheet name="Data" r:id="worksheet"/></x:sheets></x:workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${Object.entries(relations)
      .map(
        ([type, target]) =>
          `<Relationship Id="${type}" Type="${RELATION}/${type}" Target="${target}"/>`,
      )
      .join('')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\\-mmm\\-yy;@"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    'xl/sharedStrings.xml':
      '<sst><si><t>Date</t></si><si><r><t>Cl</t></r><r><t>ose</t></r><rPh><t>kurozu</t></rPh></si></sst>',
    'xl/worksheets/a.xml': `<worksheet><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c></row>${rows.join('')}${after}</sheetData></worksheet>`,
  };
}
