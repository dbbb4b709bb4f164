// Lays results out as the sections of one page.
import type { Warning } from '../warnings.js';
import { chartHtml, chartsHtml, drawingHtml, pageHtml, sectionHtml, tableHtml } from './html.js';
import { HEADINGS, type Block } from './kind.js';
import { kindOf, KINDS } from './kinds/index.js';
import type { Reportable } from './results.js';
import { verdictOn } from './verdict.js';

function blockHtml(block: Block): string {
  if (Array.isArray(block)) return chartsHtml(block);
  return 'rows' in block
    ? tableHtml(block)
    : 'shapes' in block
      ? drawingHtml(block)
      : chartHtml(block);
}

export function renderPage(
  given: readonly Reportable[],
  title: string,
  notes: readonly string[],
  warnings: readonly Warning[],
): Promise<string> {
  const results = Object.keys(KINDS).flatMap((name) => given.filter(({ kind }) => kind === name));
  const fit = results.find((result) => result.kind === 'fit');
  const sections = results.map((result) => kindOf(result).sections?.(result, fit) ?? {});
  return pageHtml(
    title,
    notes,
    verdictOn(results, warnings),
    HEADINGS.map((heading) =>
      sectionHtml(heading, ...sections.flatMap((own) => own[heading] ?? []).map(blockHtml)),
    ),
  );
}
