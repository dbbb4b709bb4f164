import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { afterAll, expect } from 'vitest';
import { readSeries, simulate, VolgridError } from '../../dist/index.js';
import { checkModel, modelOf } from '../../dist/model/compose.js';

fc.configureGlobal({ seed: 20260620 });

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const ENTRY = join(ROOT, 'dist/index.js');
export const PRICES = join(ROOT, 'node_modules/vega-datasets/data/sp500-2000.csv');
export const realSeries = () => readSeries(PRICES);
export const fixture = (name) =>
  JSON.parse(readFileSync(join(ROOT, 'test/fixtures', name), 'utf8'));

export const FAMILIES = ['n', 't', 's', 'vg'];

export function typical(model, changes = {}) {
  const nu = { t: 7, s: 2.5, vg: 6 }[checkModel(model).family.name];
  const all = {
    beta0: 0.1,
    beta1: -0.07,
    beta2: -0.06,
    mu: -0.3,
    phi: 0.96,
    sigma: 0.25,
    nu,
    skew: -0.25,
    rho: -0.6,
    slow: 0.3,
    rangeFast: 0.2,
    rangeSlow: 0.2,

    ...changes,
  };
  return Object.fromEntries(modelOf(model, changes).names.map((name) => [name, all[name]]));
}

export const simulated = (model, length, seed = 1, changes = {}) =>
  simulate({ model, parameters: typical(model, changes), length, seed }).returns;

export const range = (length) => Array.from({ length }, (_, index) => index);
export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const mean = (values) => sum(values) / values.length;
export const codes = ({ warnings }) => warnings.map(({ code }) => code);

export function expectNear(actual, expected, tolerance, label = '') {
  expect(Math.abs(actual - expected), `${label} ${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance,
  );
}

export async function expectRefusal(call, code, mentions = /./) {
  const error = await Promise.resolve()
    .then(call)
    .then(
      () => 'no error',
      (thrown) => thrown,
    );
  expect(error).toBeInstanceOf(VolgridError);
  expect(error.code, error.message).toBe(code);
  expect(error.message).toMatch(mentions);
}

/** A folder that is removed after the test file. Call it with a name for a path, and text to write it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'volgrid-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, contents) => {
    if (contents !== undefined) writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
}

export async function node(args, { input = '', env = {}, cwd = ROOT, timeout = 120_000 } = {}) {
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    timeout,
    killSignal: 'SIGKILL',
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const [status, signal] = await once(child, 'close');
  return { ...output, status: status ?? signal };
}

export const COMMAND = join(ROOT, 'dist/cli/main.js');
export const volgrid = (args, options) => node([COMMAND, ...args], options);

export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 5));
}

/** The Kolmogorov-Smirnov statistic, scaled so that a right generator exceeds 1.95 once in 1,000. */
export function ksStatistic(sample, cdf) {
  const sorted = Float64Array.from(sample).sort();
  const worst = sorted.reduce(
    (most, x, i) => Math.max(most, Math.abs(cdf(x) - (i + 0.5) / sorted.length)),
    0,
  );
  return worst * Math.sqrt(sorted.length);
}

export function simpson(f, from, to, steps = 4000) {
  const h = (to - from) / steps;
  return (
    (h / 3) *
    sum(
      range(steps + 1).map((k) => f(from + k * h) * (k === 0 || k === steps ? 1 : 2 + 2 * (k % 2))),
    )
  );
}
