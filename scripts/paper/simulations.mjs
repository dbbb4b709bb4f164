// The paper's tables 1 to 6, which need no data.
import { fit, simulate, study } from 'volgrid';
import { interval, printTable, warningCodes } from './markdown.mjs';

const MODELS = /** @type {const} */ (['svm-t', 'svm-s', 'svm-vg']);
/** The paper's true values. */
const TRUTH = { beta0: 0.2, beta1: 0.07, beta2: -0.18, mu: 0.1, phi: 0.98, sigma: 0.1 };
const TRUE_NU = { 'svm-t': 10, 'svm-s': 2, 'svm-vg': 10 };
const LENGTHS = [1500, 3000, 6000];
/** @type {(points: number | 'automatic') => import('volgrid').Grid | undefined} */
const gridOf = (points) =>
  points === 'automatic' ? undefined : { points, lower: -2.5, upper: 2.5 };
export const PAPER_POINTS = [50, 100, 150, 200];

export async function gridSensitivity() {
  for (const model of MODELS) {
    const parameters = { ...TRUTH, nu: TRUE_NU[model] };
    const { returns } = simulate({ model, parameters, length: Math.max(...LENGTHS), seed: 1 });
    const rows = [];
    for (const length of LENGTHS) {
      for (const points of [...PAPER_POINTS, /** @type {const} */ ('automatic')]) {
        const started = performance.now();
        const result = await fit(returns.slice(0, length), {
          model,
          priors: 'paper',
          grid: gridOf(points),
        });
        const seconds = ((performance.now() - started) / 1000).toFixed(2);
        rows.push([
          length,
          points,
          ...Object.values(result.parameters).map(interval),
          seconds,
          warningCodes(result),
        ]);
      }
    }
    const truths = Object.entries(parameters).map(([name, value]) => `${name} = ${value}`);
    printTable(
      `Grid sensitivity, ${model}`,
      ['T', 'points', ...truths, 'seconds', 'warnings'],
      rows,
    );
  }
}

/** @type {(replicates: number, grids: (number | 'automatic')[]) => Promise<void>} */
export async function monteCarlo(replicates, grids) {
  for (const [index, model] of MODELS.entries()) {
    const rows = [];
    for (const points of grids) {
      for (const length of LENGTHS) {
        // A seed for each cell, so that their Monte Carlo errors are independent.
        const result = await study({
          model,
          length,
          replicates,
          priors: 'paper',
          grid: gridOf(points),
          seed: length + index,
        });
        for (const [name, { truth, mean, mrb, mrad, relativeMse, coverage }] of Object.entries(
          result.parameters,
        )) {
          const figures = [mean, mrb, mrad, relativeMse].map((value) => value?.toFixed(4) ?? '');
          rows.push([points, length, name, truth, ...figures, coverage.toFixed(3), result.failed]);
        }
      }
    }
    const header = [
      'points',
      'T',
      'parameter',
      'true',
      'mean',
      'MRB',
      'MRAD',
      'relative MSE',
      'coverage',
      'failed',
    ];
    printTable(`Monte Carlo study, ${model}, ${replicates} replicates`, header, rows);
  }
}
