// Any bytes must give a series or a VolgridError.
import { gzipSync } from 'node:zlib';
import { readSeries, VolgridError } from 'volgrid';
import { readPanel } from 'volgrid/portfolio';
import { Random } from '../../dist/math/random.js';
import { CSV, JSON_TEXT, PARQUET, workbookParts, zipOf } from './samples.mjs';

const TOKENS = [
  ...'"\'\\,;\t\r\n []{}<>&:-.0e\0\xff',
  'NaN',
  '1e999',
  '"":',
  '<c r="XFD9">',
  '<row r="1e9">',
  '99999999999',
  'sep=;\n',
];

/** @type {(given: string | Buffer, random: Random) => Buffer} */
function damaged(given, random) {
  /** @type {(count: number) => number} */
  const below = (count) => Math.floor(random.uniform() * count);
  let bytes = Buffer.from(given);
  for (let left = 1 + below(3); left > 0; left--) {
    const at = below(bytes.length);
    const piece = below(2)
      ? bytes.subarray(at, at + 1 + below(12))
      : Buffer.from(TOKENS[below(TOKENS.length)], 'latin1');
    // Long runs are what make a pattern slow.
    const run = Buffer.alloc(
      piece.length * (below(8) ? 1 : 10 ** (1 + below(5))),
      piece.length > 0 ? piece : 0,
    );
    const edits = [
      [Buffer.of(bytes[at] ^ (1 << below(8))), bytes.subarray(at + 1)],
      [piece, bytes.subarray(at + piece.length)],
      [run, bytes.subarray(at)],
      [bytes.subarray(at + 1 + below(200))],
    ];
    bytes = Buffer.concat([bytes.subarray(0, at), ...edits[below(edits.length)]]);
  }
  return bytes;
}

/** @type {((random: Random) => Buffer)[]} */
const MAKERS = [
  (random) => damaged(CSV, random),
  (random) => damaged(CSV.replaceAll(',', '\t').replaceAll('\n', ' 9:30\r\n'), random),
  (random) => damaged(JSON_TEXT, random),
  (random) => damaged(PARQUET, random),
  (random) => damaged(gzipSync(CSV), random),
  (random) => damaged(zipOf(workbookParts()), random),
  (random) => {
    const parts = Object.entries(workbookParts());
    const [name, text] = parts[Math.floor(random.uniform() * parts.length)];
    return zipOf({ ...Object.fromEntries(parts), [name]: damaged(text, random) });
  },
];

/** A case is decided by its number. Gives 'read' or the error's code, and throws any other error.
 * @type {(number: number) => Promise<string>} */
export async function tryCase(number) {
  const bytes = MAKERS[number % MAKERS.length](new Random(number));
  try {
    await (number % 4 === 0 ? readPanel : readSeries)(bytes);
    return 'read';
  } catch (cause) {
    if (cause instanceof VolgridError && cause.code !== 'INTERNAL') return cause.code;
    throw new Error(`Case ${number} failed: ${cause}`, { cause });
  }
}
