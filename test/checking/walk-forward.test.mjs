import { expect, test } from 'vitest';
import { walkForward } from '../../dist/checking/walk-forward.js';
import { VolgridError } from '../../dist/index.js';
import { checkControl } from '../../dist/native/control.js';

test('any forecaster is fitted to the past alone, and a failed refit keeps the last fit', async () => {
  const { periods, stages } = await walkForward(
    {
      async fit(windows, index) {
        if (index === 1) throw new VolgridError('DEGENERATE_SERIES', 'No.');
        return `${windows[index].from}-${windows[index].to}`;
      },
      step: async (fitted, { from, to }) => [`${fitted} for ${from}-${to}`],
    },
    { holdout: { from: 10, to: 20 }, refitEvery: 4, window: 12 },
    checkControl({}),
  );
  expect(periods).toEqual(['0-10 for 10-14', '0-10 for 14-18', '6-18 for 18-20']);
  expect(stages.map(({ failure }) => failure?.message)).toEqual([undefined, 'No.', undefined]);
});
