// Scripts for a child process, which node() ends if they hang.
import { expect } from 'vitest';
import { ENTRY, node } from './common.mjs';

export const PRELUDE = `const v = require(${JSON.stringify(ENTRY)});
  const series = (length) => v.simulate({ model: 'sv-t', parameters: { mu: 0, phi: 0.95, sigma: 0.2, nu: 8 }, length, seed: 1 }).returns;`;
export const inWorker = (code) =>
  `new (require('worker_threads').Worker)(${JSON.stringify(PRELUDE + code)}, { eval: true })`;

export async function expectCleanExit(code, printed, env) {
  expect(await node(['--eval', code], { env })).toEqual({
    status: 0,
    stdout: `${printed}\n`,
    stderr: '',
  });
}
