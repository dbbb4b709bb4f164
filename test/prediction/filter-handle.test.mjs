import { expect, test } from 'vitest';
import { createFilter } from '../../dist/index.js';
import { expectCleanExit, PRELUDE } from '../support/child.mjs';
import { range, typical } from '../support/common.mjs';

test.each(['', 'await new Promise(setImmediate);'])(
  'a loop of filters keeps its memory level %s',
  async (pause) => {
    await expectCleanExit(
      `${PRELUDE} (async () => {
      let state = v.createFilter({ model: 'sv-t', parameters: { mu: 0, phi: 0.95, sigma: 0.2, nu: 8 } }).save();
      for (const y of series(15000)) { const live = v.createFilter(state); live.update(y); state = live.save(); ${pause} }
      console.log(process.memoryUsage.rss() < 250e6);
    })();`,
      'true',
    );
  },
);

test('a filter that was put away carries on exactly', () => {
  const make = () => createFilter({ model: 'svm-t-lev', parameters: typical('svm-t-lev') });
  const run = (live, between) => [
    live.update(-2),
    between(),
    live.update(1),
    live.valueAtRisk(0.01),
  ];
  expect(run(make(), () => void range(100).map(make))).toEqual(run(make(), () => undefined));
});
