import { isUtf8 } from 'node:buffer';
import { invalid } from '../../validate.js';
import { isColumnWord, NO_CLOSE, VOLUME, wordsOf } from './names.js';
import { badFile } from './refusals.js';

const SIGNATURES: [hex: string, remedy: string][] = [
  ['504b0304', 'an archive within an archive. Unpack it first'],
  ['d0cf11e0', 'an old or encrypted Excel workbook. Save it as .xlsx or CSV'],
  ['1f8b', 'compressed with gzip. Unpack it first'],
  ['25504446', 'a PDF. Export the data as CSV'],
  ['fffe0000', 'UTF-32. Save it as UTF-8'],
  ['0000feff', 'UTF-32. Save it as UTF-8'],
];

/** On a tie, the earlier wins. */
const CODE_PAGES = [
  'windows-1252',
  'shift_jis',
  'euc-kr',
  'gbk',
  'big5',
  'windows-1251',
  'windows-1254',
  'windows-1250',
];
/** Windows' own names, which the web's list lacks. */
const ALIASES = new Map([
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
]);

export function checkEncoding(name: unknown): string {
  try {
    return new TextDecoder(ALIASES.get(String(name).toLowerCase()) ?? String(name)).encoding;
  } catch {
    throw invalid(
      'encoding',
      "a name such as 'utf-8', 'shift_jis', 'cp949', 'gbk' or 'windows-1251'",
      name,
    );
  }
}

/** Garbled text is full of single letters. */
const isKnown = (word: string): boolean =>
  word.length > 1 && (isColumnWord(word) || [NO_CLOSE, VOLUME].some((words) => words.test(word)));

function encodingOf(bytes: Buffer, start: string): string {
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // Digits in UTF-16 have a zero in every other byte.
  const head = bytes.subarray(0, 4096);
  const zeros = (parity: number): number =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  if (zeros(0) > head.length / 4) return 'utf-16be';
  if (isUtf8(bytes)) return 'utf-8';
  // Code pages agree on digits and separators, so the one under which the names mean most is right.
  const scores = CODE_PAGES.map(
    (name) => wordsOf(new TextDecoder(name).decode(head)).split(' ').filter(isKnown).length,
  );
  return CODE_PAGES[scores.indexOf(Math.max(...scores))];
}

/** The file's text, without a byte-order mark or an end-of-file mark. */
export function decode(data: Uint8Array, encoding?: string): string {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const start = bytes.toString('hex', 0, 4);
  const binary = SIGNATURES.find(([hex]) => start.startsWith(hex));
  if (binary) throw badFile(`The file is ${binary[1]}.`);
  let text = new TextDecoder(encoding ?? encodingOf(bytes, start)).decode(bytes);
  while (text.startsWith('\uFEFF')) text = text.slice(1);
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  if (text.includes('\0')) throw badFile('The file is not text. Export the data as CSV.');
  if (/^\s*<(!doctype|html|\?xml)/i.test(text)) {
    throw badFile(
      'The file is a web page or XML, perhaps the error page of a failed download. Download the data as CSV.',
    );
  }
  return text;
}
