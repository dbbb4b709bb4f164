import { describe, expect, test } from 'vitest';
import { simulate } from '../../dist/index.js';
import { PRELUDE } from '../support/child.mjs';
import { node, simulated } from '../support/common.mjs';

const within = { timeout: 20_000 };

describe('a series that would cost over 20 fits', () => {
  const calm = simulated('svm-t', 2500);
  const dates = calm.map((_, day) =>
    new Date(Date.UTC(2001, 0, day + 1)).toISOString().slice(0, 10),
  );
  const weak = simulate({
    model: 'sv-n',
    parameters: { mu: 0, phi: 0.3, sigma: 0.02 },
    length: 2500,
    seed: 3,
  }).returns;
  const outcomeOf = async (returns, model) => {
    const code = `${PRELUDE} const { returns, dates } = JSON.parse(require('fs').readFileSync(0));
      v.fit(returns, { model: '${model}', dates }).then((r) => r.warnings, (e) => [e]).then((all) => console.log(all.map((w) => w.code + ' ' + w.message).join()));`;
    return (await node(['--eval', code], { input: JSON.stringify({ returns, dates }), ...within }))
      .stdout;
  };

  test.each(['svm-n-lev', 'svm-vg-lev'])(
    'is stopped, and its date is named, under %s',
    async (model) => {
      for (const returns of [
        calm.with(1200, 1e6),
        calm.map((y, day) => (day < 1200 ? y : 1000 * y)),
      ])
        expect(await outcomeOf(returns, model)).toContain(dates[1200]);
    },
  );

  test('gets a warning if its clustering is weak', async () => {
    expect(await outcomeOf(weak, 'svm-t-lev')).toContain('NO_CLUSTERING');
  });
});
