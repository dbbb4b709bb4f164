import { isUtf8 } from 'node:buffer';
import { badFile } from './refusals.js';

const SIGNATURES: [hex: string, remedy: string][] = [
  ['504b0304', 'a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV'],
  ['d0cf11e0', 'an Excel workbook. Save the sheet as CSV'],
  ['1f8b', 'compressed with gzip. Unpack it first'],
  ['25504446', 'a PDF. Export the data as CSV'],
  ['50415231', 'Parquet. Export the data as CSV'],
  ['fffe0000', 'UTF-32. Save it as UTF-8'],
  ['0000feff', 'UTF-32. Save it as UTF-8'],
];

function encodingOf(bytes: Buffer, start: string): string {
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // Digits in UTF-16 have a zero in every other byte.
  const head = bytes.subarray(0, 4096);
  const zeros = (parity: number): number =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  if (zeros(0) > head.length / 4) return 'utf-16be';
  // Code pages agree on digits and separators, so a wrong guess can only garble a name.
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** The file's text, without a byte-order mark or an end-of-file mark. */
export function decode(data: Uint8Array): string {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const start = bytes.toString('hex', 0, 4);
  const binary = SIGNATURES.find(([hex]) => start.startsWith(hex));
  if (binary) throw badFile(`The file is ${binary[1]}.`);
  let text = new TextDecoder(encodingOf(bytes, start)).decode(bytes);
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
