// Running out of JavaScript heap ends the whole process, so large results are refused beforehand.
import { getHeapStatistics } from 'node:v8';
import { VolgridError } from '../errors.js';

/** The limit counts the young generation, which cannot hold what lasts. */
const YOUNG_GENERATION = 48 * 2 ** 20;
/** A process with less than this to spare is lost whatever we do. */
const SMALLEST_CHECKED = 4 * 2 ** 20;
const USABLE_SHARE = 0.9;

export function requireHeap(bytes: number, what: string, remedy: string): void {
  if (bytes < SMALLEST_CHECKED) return;
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (used + bytes < USABLE_SHARE * (limit - YOUNG_GENERATION)) return;
  throw new VolgridError(
    'LIMIT_EXCEEDED',
    `${what} would take about ${Math.ceil(bytes / 1e6)} MB, which is more than this process's memory has to spare. ${remedy}, or raise Node's --max-old-space-size.`,
  );
}

/** Checks the heap for a result with this many bytes for each day. */
export function requireHeapForDays(days: number, bytesEach: number): void {
  requireHeap(days * bytesEach, `The result for ${days} returns`, 'Use a shorter series');
}
