import type { Warning, WarningCode } from '../errors.js';

/** One warning for each code raised among many fits, saying how many raised it. */
export function gatherWarnings(lists: readonly Warning[][], noun: string): Warning[] {
  const seen = new Map<WarningCode, { count: number; message: string }>();
  for (const { code, message } of lists.flat()) {
    const entry = seen.get(code) ?? { count: 0, message };
    entry.count++;
    seen.set(code, entry);
  }
  return Array.from(seen, ([code, { count, message }]) => ({
    code,
    message: lists.length === 1 ? message : `In ${count} of ${lists.length} ${noun}: ${message}`,
  }));
}
