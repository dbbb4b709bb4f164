// npm run fuzz -- [count] [first case]
import { tryCase } from './fuzz.mjs';

const [count = 50_000, first = 0] = process.argv.slice(2).map(Number);
/** @type {Record<string, number>} */
const outcomes = {};
let slowest = { number: first, milliseconds: 0 };
for (let number = first; number < first + count; number++) {
  const start = performance.now();
  const outcome = await tryCase(number);
  outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  const milliseconds = Math.round(performance.now() - start);
  if (milliseconds > slowest.milliseconds) slowest = { number, milliseconds };
}
console.log({ outcomes, slowest, peakMegabytes: process.resourceUsage().maxRSS >> 10 });
