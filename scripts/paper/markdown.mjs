/** @type {(title: string, header: string[], rows: (string | number)[][]) => void} */
export function printTable(title, header, rows) {
  const lines = [header, header.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.join(' | ')} |`,
  );
  console.log(`### ${title}\n\n${lines.join('\n')}\n`);
}

/** @type {(summary: import('volgrid').Fit['parameters']['mu'] | undefined) => string} */
export const interval = (summary) =>
  summary
    ? `${summary.mean.toFixed(4)} (${summary.lower.toFixed(4)}, ${summary.upper.toFixed(4)})`
    : '';

/** @type {(result: { warnings: import('volgrid').Warning[] }) => string} */
export const warningCodes = ({ warnings }) => warnings.map(({ code }) => code).join(' ');
