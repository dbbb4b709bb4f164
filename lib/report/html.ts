// The report's page. All text passes through escape(), and all data through embed().
import { readFile } from 'node:fs/promises';
import { ownFile, ownRequire } from '../native/home.js';
import { plural } from '../plural.js';
import { isDoubt, type Warning } from '../warnings.js';
import type { ChartSpec } from './browser/chart-spec.js';
import type { Drawing, Table } from './kind.js';
import type { Verdict } from './verdict.js';

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Six digits are plenty for a line, and halve the page. The x values keep theirs, to stay distinct. */
function embed({ lines, ...rest }: ChartSpec): string {
  const rounded = lines.map((line) => ({
    ...line,
    values: line.values.map((value) => value && Number(value.toPrecision(6))),
  }));
  return JSON.stringify({ ...rest, lines: rounded }).replaceAll('<', '\\u003c');
}

const tags = (tag: string, texts: readonly string[]): string =>
  texts.map((text) => `<${tag}>${escape(text)}</${tag}>`).join('');

export function tableHtml({ title, header, rows, notes }: Table): string {
  const body = rows.map((row) => `<tr>${tags('td', row)}</tr>`).join('\n');
  return `${tags('h3', [title])}<div class="scroll" tabindex="0"><table><thead><tr>${tags('th', header)}</tr></thead><tbody>${body}</tbody></table></div><div class="notes">${tags('p', notes)}</div>`;
}

export function chartHtml(spec: ChartSpec): string {
  return `<figure role="img" aria-label="${escape(spec.title)}">${tags('figcaption', [spec.title])}<script type="application/json">${embed(spec)}</script></figure>`;
}

export function drawingHtml({ title, width, height, shapes, labels, notes }: Drawing): string {
  const paths = shapes.map(
    ({ path, colour }) => `<path d="${escape(path)}" fill="${escape(colour)}"/>`,
  );
  const texts = labels.map(
    ({ x, y, text, anchor, upright }) =>
      `<text transform="translate(${x} ${y})${upright ? ' rotate(-90)' : ''}" text-anchor="${anchor}">${escape(text)}</text>`,
  );
  const style = `min-width: ${0.7 * width}px; max-width: ${1.15 * width}px; font-size: 13px; dominant-baseline: central; fill: currentColor`;
  return `${tags('h3', [title])}<div class="scroll"><svg role="img" aria-label="${escape(title)}" viewBox="0 0 ${width} ${height}" style="${style}">${paths.join('')}${texts.join('')}</svg></div><div class="notes">${tags('p', notes)}</div>`;
}

export function chartsHtml(specs: ChartSpec[]): string {
  return specs.length > 0 ? `<div class="several">${specs.map(chartHtml).join('\n')}</div>` : '';
}

export function sectionHtml(heading: string, ...parts: string[]): string {
  return parts.some(Boolean)
    ? `<section>${tags('h2', [heading])}${parts.join('\n')}</section>`
    : '';
}

const warningHtml = (own: Warning): string =>
  `<p class="${isDoubt(own) ? 'warning' : 'note'}">${tags('code', [own.code])} ${escape(own.message)}</p>`;

function verdictHtml({ sound, answer, headline, findings, doubts, notes }: Verdict): string {
  const listed = doubts.map(warningHtml);
  if (notes.length > 0)
    listed.push(
      `<p class="note"><a href="#notes">${plural(notes.length, 'note')}</a> at the end, with no bearing on these figures.</p>`,
    );
  return `<div class="answer">${tags('p', answer)}</div><section class="verdict ${sound ? 'sound' : 'doubtful'}">${tags('h2', [headline])}<ul>${tags('li', findings)}</ul>${listed.join('')}</section>`;
}

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1d2939; background: #fff; max-width: 1000px; margin: 0 auto; padding: 16px; overflow-wrap: anywhere }
h1 { font-size: 1.6em; margin: .4em 0 0 } h2 { font-size: 1.2em; margin: 1.6em 0 .3em }
h3, figcaption { font-size: .95em; font-weight: 600; margin: 1em 0 .3em }
.notes { color: #475467; font-size: .87em; margin-top: .4em } .notes p { margin: 0 }
.answer p { margin: .8em 0 0 } .answer p:first-child { font-size: 1.35em; font-weight: 600; line-height: 1.35 }
.verdict { border-left: 5px solid #079455; background: #ecfdf3; padding: 12px 16px; margin-top: 1em }
.verdict.doubtful { border-color: #dc6803; background: #fffaeb }
.verdict h2, .verdict ul { margin: 0 } .verdict ul { padding-left: 1.2em }
.warning, .note { margin: .6em 0 0 } .warning code { font-weight: 700; color: #93370d }
.scroll { overflow-x: auto; background: linear-gradient(to left, #fff 40%, #fff0) right / 48px 100% no-repeat local,
  linear-gradient(to left, #0005, #0000) right / 16px 100% no-repeat scroll }
table { border-collapse: collapse; width: 100%; font-size: .93em; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: 3px 8px; border-bottom: 1px solid #eaecf0; white-space: nowrap }
th:first-child, td:first-child { text-align: left; position: sticky; left: 0; background: #fff }
figure { margin: 0; min-width: 0; overflow: hidden; break-inside: avoid }
.several { display: grid; grid-template-columns: repeat(auto-fill, minmax(280px, 1fr)); column-gap: 20px }
.legend { display: flex; flex-wrap: wrap; justify-content: center; column-gap: 14px; font-size: .8em; color: #475467 }
.legend i { display: inline-block; width: 16px; margin-right: 5px; vertical-align: middle; border-top: 2px solid }
.legend .dashed { border-top-style: dashed } .legend .area { border-top-width: 10px }
.legend .dots, .legend .marks { width: 0; border: 3px solid; border-radius: 50% }`;

/** A whole page with the report's style and charts. Its policy lets it fetch only what `connects` allows. */
export async function documentHtml(
  title: string,
  body: string,
  { style = '', script = '', connects = "'none'" } = {},
): Promise<string> {
  const [library, libraryStyle, draw] = await Promise.all(
    [
      ownRequire().resolve('uplot/dist/uPlot.iife.min.js'),
      ownRequire().resolve('uplot/dist/uPlot.min.css'),
      ownFile('dist/report/browser/draw.js'),
    ].map((path) => readFile(path, 'utf8')),
  );
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; connect-src ${connects}">
${tags('title', [title])}
<style>${libraryStyle}${STYLE}${style}</style>
</head>
<body>
${body}
<script>${library}</script>
<script type="module">${draw}</script>${script && `\n<script type="module">${script}</script>`}
</body>
</html>
`;
}

export const pageHtml = (
  title: string,
  notes: readonly string[],
  verdict: Verdict,
  sections: string[],
): Promise<string> =>
  documentHtml(
    title,
    `${tags('h1', [title])}<div class="notes">${tags('p', notes)}</div>
${verdictHtml(verdict)}
${sections.join('\n')}
<div id="notes">${sectionHtml('Notes', ...verdict.notes.map(warningHtml))}</div>
<noscript>The charts need JavaScript.</noscript>`,
  );
