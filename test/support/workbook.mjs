import { strToU8, zipSync } from 'fflate';

const cell = (column, row, value) =>
  typeof value === 'string'
    ? `<c r="${column}${row}" t="inlineStr"><is><t>${value}</t></is></c>`
    : `<c r="${column}${row}"><v>${value}</v></c>`;

const sheetOf = (rows) =>
  `<worksheet><sheetData>${rows.map((row, k) => `<row r="${k + 1}">${row.map((value, at) => cell('ABCDEFGH'[at], k + 1, value)).join('')}</row>`).join('')}</sheetData></worksheet>`;

/** The bytes of an Excel file, from each sheet's rows under its name. */
export function workbook(sheets) {
  const each = (write) =>
    Object.keys(sheets)
      .map((name, k) => write(name, k + 1))
      .join('');
  const parts = {
    'xl/workbook.xml': `<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets>${each((name, k) => `<sheet name="${name}" sheetId="${k}" r:id="rId${k}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${each((_, k) => `<Relationship Id="rId${k}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/sheet${k}.xml"/>`)}</Relationships>`,
    ...Object.fromEntries(
      Object.values(sheets).map((rows, k) => [`xl/worksheets/sheet${k + 1}.xml`, sheetOf(rows)]),
    ),
  };
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])),
  );
}
