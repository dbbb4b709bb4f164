import type { Warning, WarningCode } from '../errors.js';

/** One warning for each code raised among many fits, saying how many raised it. */
export function gatherWarnings(lists: readonly Warning[][], noun: string): Warning[] {
  if (lists.length === 1) return [...lists[0]];
  const seen = new Map<WarningCode, { count: number; message: string }>();
  const oncePerList = lists.flatMap((list) =>
    list.filter(({ code }, k) => list.findIndex((other) => other.code === code) === k),
  );
  for (const { code, message } of oncePerList) {
    const entry = seen.get(code) ?? { count: 0, message };
    entry.count++;
    seen.set(code, entry);
  }
  return Array.from(seen, ([code, { count, message }]) => ({
    code,
    message: `In ${count} of ${lists.length} ${noun}: ${message}`,
  }));
}
