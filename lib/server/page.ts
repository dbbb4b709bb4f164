// The page at /. lib/report/browser/desk/ runs it.
import { readFile } from 'node:fs/promises';
import { ownFile } from '../native/home.js';
import { documentHtml } from '../report/html.js';

const STYLE = `
[hidden] { display: none !important }
button, input, select { font: inherit; color: inherit; max-width: 100%; box-sizing: border-box }
input:not([type=file]), select { width: 100%; padding: 5px 8px; border: 1px solid #667085; border-radius: 6px; background: #fff }
input:invalid { border-color: #b42318; background: #fef3f2 }
button, ::file-selector-button { font: inherit; padding: 6px 14px; border: 1px solid #175cd3; border-radius: 6px; background: #fff; color: #175cd3; cursor: pointer }
button.main { background: #175cd3; color: #fff } button:disabled { opacity: .5; cursor: default }
:focus-visible { outline: 3px solid #84caff; outline-offset: 1px }
label { display: block; min-width: 0; font-size: .9em; font-weight: 600 } label > * { font-weight: 400 }
.fields { display: grid; grid-template-columns: repeat(auto-fill, minmax(140px, 1fr)); gap: 8px 12px; margin: 10px 0 } .fields > label { align-self: end }
.files { grid-template-columns: repeat(auto-fit, minmax(250px, 1fr)) }
.files label { border: 2px dashed #98a2b3; border-radius: 8px; padding: 10px } .files label.over { border-color: #175cd3; background: #eff8ff }
.files > div { position: relative; display: grid; min-width: 0 } .files > div > button { position: absolute; top: 6px; right: 6px; padding: 0 8px; border: 0; font-size: .9em }
.files small { display: block; color: #475467; margin-bottom: 6px }
#positions { max-height: 210px; overflow-y: auto; padding: 3px }
#positions label { overflow-wrap: anywhere }
summary { cursor: pointer; color: #175cd3 } progress { width: 100% } #status { min-height: 1.5em; margin: .3em 0; color: #475467 }
#problem { border-left: 5px solid #b42318; background: #fef3f2; padding: 2px 16px 12px; margin: 10px 0 } #problem button { margin: 4px 6px 0 0 }
#report.stale { opacity: .35 } #report > h1, #report > h1 + .notes, #report noscript { display: none }`;

const fileField = (id: string, label: string, hint: string): string =>
  `<div><label>${label}<small>${hint}</small><input type="file" id="${id}"></label><button id="no-${id}" aria-label="Remove the ${id}" hidden>Remove</button></div>`;
const optionField = (file: string, option: string, label: string): string =>
  `<label>${label}<input data-file="${file}" name="${option}"></label>`;

const choiceField = (file: string, option: string, label: string, choices: string[]): string =>
  `<label>${label}<select data-file="${file}" name="${option}">${['', ...choices].map((choice) => `<option>${choice}</option>`).join('')}</select></label>`;

const BODY = `<main>
<h1>How much could you lose?</h1>
<p>Drop in daily prices and your holdings, as CSV, Excel, JSON or Parquet. <button class="main" id="sample">Try the sample</button></p>
<div class="fields files">
${fileField('prices', 'Prices', 'One series, a column for each asset, or rows of date, asset and close')}
${fileField('holdings', 'Holdings', "A broker's export: values, share counts or weights. Or type them below.")}
</div>
<details id="reading"><summary>Columns and currencies</summary>
<p class="notes">Each is worked out if you leave it empty. A column is its heading or its number. GBp means pence.</p>
<div class="fields">
${optionField('prices', 'column', 'Column of prices')}
${optionField('prices', 'units', 'Units of returns')}
${choiceField('prices', 'decimal', 'Prices: decimal mark', ['.', ','])}
${choiceField('holdings', 'decimal', 'Holdings: decimal mark', ['.', ','])}
${optionField('holdings', 'asset', 'Holdings: names')}
${optionField('holdings', 'amount', 'Holdings: amounts')}
${choiceField('holdings', 'amounts', 'The amounts are', ['money', 'quantities', 'weights'])}
${optionField('holdings', 'where', 'Only rows, as Account=A1')}
${optionField('prices', 'currency', 'Convert to, as CHF')}
${optionField('prices', 'currencies', 'From, as KO=USD,*.L=GBp')}
</div>
<div class="fields files">${fileField('rates', 'Exchange rates', "The ECB's, Yahoo's or FRED's")}</div>
</details>
<div id="read" class="notes"></div>
<div id="problem" role="alert" hidden></div>
<section id="book" hidden>
<h2 id="amounts"></h2>
<div id="positions" class="fields"></div>
<div class="fields many"><select id="other" aria-label="Another asset"></select><button id="add">Add it</button></div>
<div class="fields">
<label>Days ahead<input id="horizon" type="number" min="1" max="250" value="10" required></label>
<label>Confidence<select id="level"><option value="0.01">99%</option><option value="0.025">97.5%</option><option value="0.05">95%</option></select></label>
<label class="many">Stress: if this<select id="stressed"></select></label>
<label class="many">first moves by, in %<input id="move" type="number" step="any" min="-99" value="-10" required></label>
<label id="sized">Capital<input id="capital" type="number" step="any" min="0"></label>
</div>
<button id="backtest">Backtest: can I trust it?</button> <button id="save">Save the report</button>
</section>
<progress id="progress" max="1" aria-label="Progress" hidden></progress>
<p id="status" role="status"></p>
<div id="report"></div>
<noscript>This page needs JavaScript.</noscript>
</main>`;

let page: Promise<string> | undefined;

export const frontPage = (): Promise<string> =>
  (page ??= readFile(ownFile('dist/report/browser/desk.js'), 'utf8').then((script) =>
    documentHtml('volgrid', BODY, { style: STYLE, script, connects: "'self'" }),
  ));
