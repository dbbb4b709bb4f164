import { isUtf8 } from 'node:buffer';
import { invalid } from '../../validate.js';
import { ID, isColumnWord, NO_CLOSE, VOLUME, wordsOf } from '../cells/names.js';
import { badFile } from '../cells/refusals.js';
import type { Chunks } from './chunks.js';

const SIGNATURES: [hex: string, remedy: string][] = [
  ['504b0304', 'an archive within an archive. Unpack it first'],
  ['d0cf11e0', 'an old or encrypted Excel workbook. Save it as .xlsx or CSV'],
  ['1f8b', 'compressed with gzip. Unpack it first'],
  ['28b52ffd', 'compressed with zstd. Unpack it first'],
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

/** Node's own decoders lack parts of Windows-1252 and CP949, and a Node with small ICU lacks most code pages. */
// eslint-disable-next-line @typescript-eslint/no-require-imports -- most files are UTF-8, and need none of it
const iconv = () => require('iconv-lite') as typeof import('iconv-lite');

export function checkEncoding(name: unknown): string {
  const label = ALIASES.get(String(name).toLowerCase()) ?? String(name);
  try {
    return new TextDecoder(label).encoding;
  } catch {
    if (
      /^(windows|iso|koi|euc|gb|big5|shift|latin|utf-16)/i.test(label) &&
      iconv().encodingExists(label)
    )
      return label;
    throw invalid(
      'encoding',
      "a name that this Node knows, such as 'utf-8', 'shift_jis', 'cp949', 'gbk' or 'windows-1251',",
      name,
    );
  }
}

type Decoder = (chunk: Uint8Array, isLast: boolean) => string;

function decoderOf(encoding: string): Decoder {
  if (encoding === 'utf-8' || !iconv().encodingExists(encoding)) {
    const own = new TextDecoder(encoding);
    return (chunk, isLast) => own.decode(chunk, { stream: !isLast });
  }
  const decoder = iconv().getDecoder(encoding);
  return (chunk, isLast) =>
    decoder.write(Buffer.from(chunk)) + ((isLast ? decoder.end() : '') ?? '');
}

/** Garbled text is full of single letters. */
const isKnown = (word: string): boolean =>
  word.length > 1 &&
  (isColumnWord(word) || [NO_CLOSE, VOLUME, ID].some((words) => words.test(word)));

function wideEncodingOf(head: Uint8Array, start: string): string | undefined {
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // Digits in UTF-16 have a zero in every other byte.
  const zeros = (parity: number): number =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return 'utf-16le';
  if (zeros(0) > head.length / 4) return 'utf-16be';
  return undefined;
}

function codePageOf(head: Uint8Array): string {
  // Code pages agree on digits and separators, so the one under which the names mean most is right.
  const scores = CODE_PAGES.map(
    (name) => wordsOf(decoderOf(name)(head, true)).split(' ').filter(isKnown).length,
  );
  return CODE_PAGES[scores.indexOf(Math.max(...scores))];
}

const NAMES_BYTES = 4096;

/** Turns each chunk of a file into text, without a byte-order mark or an end-of-file mark. */
function decoderFor(first: Uint8Array, given?: string): Decoder {
  const head = first.subarray(0, NAMES_BYTES);
  const start = Buffer.from(head).toString('hex', 0, 4);
  const binary = SIGNATURES.find(([hex]) => start.startsWith(hex));
  if (binary) throw badFile(`The file is ${binary[1]}.`);
  const known = given ?? wideEncodingOf(head, start);
  let decoder = known === undefined ? undefined : decoderOf(known);
  let isFirst = true;
  return (chunk, isLast) => {
    // It is UTF-8 until a chunk shows otherwise.
    if (!isUtf8(chunk)) decoder ??= decoderOf(codePageOf(head));
    let text =
      decoder?.(chunk, isLast) ??
      Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString();
    if (isFirst) text = text.replace(/^\uFEFF+/, '');
    if (isLast && text.endsWith('\x1a')) text = text.slice(0, -1);
    if (text.includes('\0')) throw badFile('The file is not text. Export the data as CSV.');
    if (isFirst && /^\s*<(!doctype|html|\?xml)/i.test(text)) {
      throw badFile(
        'The file is a web page or XML, perhaps the error page of a failed download. Download the data as CSV.',
      );
    }
    isFirst = false;
    return text;
  };
}

export const decode = (bytes: Uint8Array): string => decoderFor(bytes)(bytes, true);

/** The chunk may stop within a character of UTF-8, which starts with 11 and has up to three more bytes. */
function beforeLastCharacter(chunk: Uint8Array): number {
  const tail = chunk.subarray(-3);
  const start = tail.findLastIndex((byte) => byte >= 0b1100_0000);
  return chunk.length - (start < 0 ? 0 : tail.length - start);
}

export async function* decodeChunks(
  chunks: Chunks,
  encoding?: string,
): AsyncGenerator<string, void> {
  let chunk = (await chunks.next()).value ?? new Uint8Array();
  const toText = decoderFor(chunk, encoding);
  for await (const next of chunks) {
    const end = beforeLastCharacter(chunk);
    yield toText(chunk.subarray(0, end), false);
    chunk = end < chunk.length ? Buffer.concat([chunk.subarray(end), next]) : next;
  }
  yield toText(chunk, true);
}
