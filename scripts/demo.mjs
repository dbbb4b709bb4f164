// npm run demo: fits twenty years of the S&P 500, and ends with tomorrow's risk and a report.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { forecast, loadFit } from 'volgrid';
import { verdictOn } from '../dist/report/verdict.js';
import { PRICES, ROOT, run } from './system.mjs';

const [saved, report] = ['demo-fit.json', 'demo-report.html'].map((name) => join(ROOT, name));
const position = 1_000_000;
run(process.execPath, [
  'dist/cli/main.js',
  'fit',
  PRICES,
  '--model',
  'auto',
  '--out',
  saved,
  '--report',
  report,
  '--position',
  String(position),
]);
const [answer] = verdictOn([await forecast(await loadFit(saved), { position })], []).answer;
console.log(`\nIf you hold ${position.toLocaleString('en')} of the index:\n${answer}`);
console.log(`\nOpen the report: ${pathToFileURL(report)}`);
