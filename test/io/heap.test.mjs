import { test } from 'vitest';
import { expectCleanExit, PRELUDE } from '../support/child.mjs';

test('JSON that fits in one chunk is still weighed against the heap', async () => {
  await expectCleanExit(
    `${PRELUDE} v.readSeries(Buffer.from(JSON.stringify(Array(450_000).fill(1)))).catch((e) => console.log(e.code));`,
    'LIMIT_EXCEEDED',
    { NODE_OPTIONS: '--max-old-space-size=24' },
  );
});
