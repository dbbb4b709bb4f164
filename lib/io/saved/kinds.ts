// Which of volgrid's own files some bytes are meant as, whole or damaged.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError } from '../files.js';
import { decode } from '../formats/decode.js';

export const SAVED_KINDS = {
  'volgrid-fit': {
    holds: 'the fit of one series',
    use: "Open it with loadFit from 'volgrid', or a command such as volgrid forecast.",
  },
  'volgrid-portfolio': {
    holds: "a portfolio's fit",
    use: "Open it with loadFit from 'volgrid/portfolio', or a command such as volgrid portfolio forecast.",
  },
  batch: {
    holds: "a batch's results",
    use: 'They lack the draws that a forecast needs, so fit the one series with --out.',
  },
};

export type SavedKind = keyof typeof SAVED_KINDS;

/** Enough to see past a byte-order mark and blank lines. */
const OPENING_BYTES = 256;

function textOf(bytes: Uint8Array): string {
  try {
    return decode(bytes);
  } catch {
    return '';
  }
}

export const opensAsObject = (head: Uint8Array): boolean =>
  textOf(head.subarray(0, OPENING_BYTES)).trimStart().startsWith('{');

/** A file says what it is within this many bytes of its start or, with its keys sorted, of its end. */
const EDGE_BYTES = 2 ** 21;

/** Enough of a file for savedKindOf. */
export function edgesOf(path: string, each = EDGE_BYTES): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const { size } = fstatSync(descriptor);
    const edges = Buffer.alloc(Math.min(size, 2 * each));
    const head = readSync(descriptor, edges, 0, Math.min(size, each), 0);
    readSync(descriptor, edges, head, edges.length - head, size - edges.length + head);
    return edges;
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Each is known by its format's name, or by fields that no file of prices has, in any order. */
export function savedKindOf(bytes: Uint8Array): SavedKind | undefined {
  if (!opensAsObject(bytes)) return undefined;
  const isLong = bytes.length > 2 * EDGE_BYTES;
  const text = textOf(
    isLong ? Buffer.concat([bytes.subarray(0, EDGE_BYTES), bytes.subarray(-EDGE_BYTES)]) : bytes,
  );
  const hasKey = (key: string): boolean => new RegExp(`"${key}"\\s*:`).test(text);
  // The first two hold fits, or most of one.
  if (/^\{"status":"(ok|failed)","file":/.test(text)) return 'batch';
  if (/"(volgrid-portfolio|portfolioFit)"/.test(text)) return 'volgrid-portfolio';
  const isFit = text.includes('"volgrid-fit"') || ['model', 'method', 'seed'].every(hasKey);
  return isFit ? 'volgrid-fit' : undefined;
}
