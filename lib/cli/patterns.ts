// File patterns, which the shells of Windows pass on as they are.
import { existsSync, readdirSync } from 'node:fs';
import { sep } from 'node:path';
import { VolgridError } from '../errors.js';
import { isRegularFile } from '../io/files.js';

const ON_WINDOWS = process.platform === 'win32';
const WILD = /[*?]/;

function namesIn(folder: string, pattern: string): string[] {
  const source = pattern
    .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  // As in a Unix shell, only a leading dot matches a leading dot.
  const matcher = new RegExp(
    `^${pattern.startsWith('.') ? '' : '(?!\\.)'}${source}$`,
    ON_WINDOWS ? 'isu' : 'su',
  );
  try {
    return readdirSync(folder || '.')
      .filter((name) => matcher.test(name))
      .sort();
  } catch {
    return [];
  }
}

function expand(pattern: string): string[] {
  const parts = pattern.split(ON_WINDOWS ? /[\\/]/ : '/');
  return parts
    .reduce(
      (starts, part, depth) =>
        starts.flatMap((start) =>
          (WILD.test(part) ? namesIn(start, part) : [part]).map(
            (name) => start + name + (depth < parts.length - 1 ? sep : ''),
          ),
        ),
      [''],
    )
    .filter(isRegularFile);
}

/** `*` and `?` match within a name. An operand that matches nothing stays, to be reported as missing. */
export function filesNamedBy(operand: string, takesMany: boolean): string[] {
  const files = WILD.test(operand) && !existsSync(operand) ? expand(operand) : [];
  if (files.length > 1 && !takesMany)
    throw new VolgridError(
      'INVALID_OPTION',
      `${operand} matches ${files.length} files, and this command takes one. Name it in full.`,
    );
  return files.length > 0 ? files : [operand];
}
