// One fit: against the paper's method, by model, by length, and by instruction set.
import { fit, simulate } from 'volgrid';
import { toProblem } from '../../dist/inference/likelihood/batch.js';
import { TIERS } from '../../dist/inference/likelihood/resolution.js';
import { checkModel } from '../../dist/model/compose.js';
import { addon } from '../../dist/native/addon.js';
import { checkControl } from '../../dist/native/control.js';
import { runNow } from '../../dist/native/jobs.js';
import { availableCores } from '../../dist/native/machine.js';
import { checkSeries } from '../../dist/series/check.js';
import { runJob } from '../../dist/workers/run-job.js';
import { medians, ms, RETURNS, show, times, TYPICAL } from './measure.mjs';

/** The likelihoods in one fit by the authors' package, with its 200 points on (-5, 5). */
const PAPER_EVALUATIONS = 1730;
const PAPER_GRID = { points: 200, lower: -5, upper: 5 };

/** @type {(count: number) => ReturnType<typeof toProblem>} */
function problemOf(count) {
  const subject = {
    model: checkModel('svm-t'),
    series: checkSeries(RETURNS, {}),
    grid: undefined,
    centre: TYPICAL.mu,
  };
  const draws = Array.from({ length: count }, (_, k) => ({
    ...TYPICAL,
    beta0: 0.1 + 0.015 * Math.sin(k),
    nu: 14 + 4 * Math.cos(k),
  }));
  return toProblem(subject, draws, TIERS[0]);
}

export async function paper() {
  const count = 8 * availableCores();
  const dense = () =>
    runJob('denseLikelihood', { ...problemOf(count), grid: PAPER_GRID }, checkControl({}));
  const [some, ours] = await medians([dense, () => fit(RETURNS)]);
  const all = (some * PAPER_EVALUATIONS) / count;
  const { likelihoodEvaluations } = (await fit(RETURNS)).diagnostics;
  show(
    "A default svm-t fit against the paper's method",
    ['', 'likelihoods', 'time', 'ratio'],
    [
      [`dense, 200 points (${count} timed)`, String(PAPER_EVALUATIONS), ms(all), times(all / ours)],
      ['volgrid', String(likelihoodEvaluations), ms(ours), ''],
    ],
  );
}

export async function models() {
  /** @type {import('volgrid').ModelName[]} */
  const names = ['svm-t', 'svm-n', 'svm-s', 'svm-vg', 'sv-t', 'svm-t-lev'];
  const results = await Promise.all(names.map((model) => fit(RETURNS, { model })));
  const spent = await medians(names.map((model) => () => fit(RETURNS, { model })));
  show(
    'Models',
    ['model', 'likelihoods', 'time', 'against svm-t'],
    names.map((model, k) => [
      model,
      String(results[k].diagnostics.likelihoodEvaluations),
      ms(spent[k]),
      times(spent[k] / spent[0]),
    ]),
  );
}

export async function lengths() {
  const sizes = [5000, 50_000, 500_000];
  const series = sizes.map((length) => simulate({ parameters: TYPICAL, length, seed: 1 }).returns);
  const spent = await medians(
    series.map((returns) => () => fit(returns)),
    3,
  );
  show(
    'Length (simulated svm-t)',
    ['returns', 'time', 'against a tenth'],
    sizes.map((size, k) => [
      String(size),
      ms(spent[k]),
      k > 0 ? times(spent[k] / spent[k - 1]) : '',
    ]),
  );
}

/**
 * Floating-point operations for one state of one draw on one day, counted in native/kernel/ for these
 * draws, a multiply-add being two: z and its exposure 3; the square and the polynomial's variable 3;
 * its 8 terms 14; the fourth power 2 and its inverse 1; the weight and its sum 2; and the move 12.
 * Comparisons, the refinement of an inverse and the few states beyond the polynomial are left out.
 */
const OPERATIONS_PER_STATE = 3 + 3 + 14 + 3 + 2 + 12;

export async function simd() {
  const count = 64;
  const rows = [];
  const chosen = process.env.VOLGRID_SIMD;
  for (const instructionSet of addon().instructionSets) {
    process.env.VOLGRID_SIMD = instructionSet;
    const batch = () =>
      runJob('likelihood', { ...problemOf(count), instructionSet }, checkControl({ threads: 1 }));
    const peakRun = () => runNow('peak', { instructionSet, rounds: 3e6 }).operations;
    const [one, two, kernel, peakTime] = await medians(
      [() => fit(RETURNS, { threads: 1 }), () => fit(RETURNS, { threads: 2 }), batch, peakRun],
      5,
    );
    const achieved =
      (count * RETURNS.length * (await batch()).meanStates * OPERATIONS_PER_STATE) / kernel / 1e6;
    const peak = peakRun() / peakTime / 1e6;
    rows.push([
      instructionSet,
      ms(one),
      ms(two),
      ms(kernel / count),
      achieved.toFixed(0),
      peak.toFixed(0),
      `${((100 * achieved) / peak).toFixed(0)}%`,
    ]);
  }
  process.env.VOLGRID_SIMD = chosen ?? '';
  show(
    'Instruction sets (svm-t)',
    ['', 'fit, 1 thread', 'fit, 2 threads', 'one likelihood', 'GFLOP/s', 'peak', 'share'],
    rows,
  );
}

export async function mcmc() {
  const rows = [];
  for (const model of /** @type {const} */ (['svm-n', 'svm-t', 'svm-s', 'svm-vg'])) {
    const started = performance.now();
    const { ess } = (await fit(RETURNS, { model, method: 'mcmc' })).diagnostics;
    const spent = performance.now() - started;
    rows.push([model, ms(spent), ess.toFixed(0), ((1000 * ess) / spent).toFixed(0)]);
  }
  show('Default MCMC', ['model', 'time', 'least ESS', 'ESS a second'], rows);
}
