import { describe, expect, test } from 'vitest';
import { Random } from '../../dist/math/random.js';
import { addon } from '../../dist/native/addon.js';
import { checkControl } from '../../dist/native/control.js';
import { instructionSet } from '../../dist/native/machine.js';
import { fitCopula } from '../../dist/portfolio/fit/copula.js';
import { runJob } from '../../dist/workers/run-job.js';
import { expectNear, range, sum } from '../support/common.mjs';

const control = checkControl({});
const { logGamma, betaCdf, normalQuantile } = addon();
const dot = (a, b) => sum(a.map((value, k) => value * b[k]));
const times = (matrix, vector) => matrix.map((row) => dot(row, vector));
const pick = (matrix, rows, columns) => rows.map((i) => columns.map((j) => matrix[i][j]));

/** By Gauss and Jordan, where the addon uses Cholesky. */
function invert(matrix) {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...range(size).map((j) => Number(i === j))]);
  let determinant = 1;
  for (const i of range(size)) {
    const pivot = rows[i][i];
    determinant *= pivot;
    rows[i] = rows[i].map((value) => value / pivot);
    for (const k of range(size).filter((other) => other !== i))
      rows[k] = rows[k].map((value, j, row) => value - row[i] * rows[i][j]);
  }
  return { inverse: rows.map((row) => row.slice(size)), determinant };
}

const logT = (nu, size, distance, determinant = 1) =>
  logGamma((nu + size) / 2) -
  logGamma(nu / 2) -
  (size / 2) * Math.log(nu * Math.PI) -
  Math.log(determinant) / 2 -
  ((nu + size) / 2) * Math.log1p(distance / nu);

const normalScoreOf = (x, nu) =>
  -Math.sign(x) * normalQuantile(betaCdf(nu / (nu + x * x), nu / 2, 0.5) / 2);

/** Draws days from the model, and scores them plainly. `isSeen` says which assets are paired. */
function plainCopula({ longRun, axis }, p, days, isSeen = () => true) {
  const random = new Random(5);
  const all = range(axis.length);
  let [slow, term] = [longRun, 0];
  const [scores, densities] = [[], []];
  for (const day of range(days)) {
    const loadings = times(slow, axis);
    const boost = Math.expm1(term) / dot(loadings, axis);
    const covariances = slow.map((row, i) =>
      row.map((value, j) => value + boost * loadings[i] * loadings[j]),
    );
    const sds = all.map((i) => Math.sqrt(covariances[i][i]));
    const r = covariances.map((row, i) => row.map((value, j) => value / sds[i] / sds[j]));
    const mixing = Math.sqrt(p.nu / sum(range(p.nu).map(() => random.normal() ** 2)));
    const normals = [];
    for (const i of all) {
      const before = range(i);
      const slopes = times(invert(pick(r, before, before)).inverse, r[i].slice(0, i));
      normals.push(dot(slopes, normals) + Math.sqrt(1 - dot(slopes, r[i])) * random.normal());
    }
    const seen = all.filter((i) => isSeen(day, i));
    const x = seen.map((i) => mixing * normals[i]);
    scores.push(
      ...all.map((i) => (seen.includes(i) ? normalScoreOf(mixing * normals[i], p.nu) : NaN)),
    );
    if (seen.length < 2) {
      densities.push(0);
      continue;
    }
    const { inverse, determinant } = invert(pick(r, seen, seen));
    const distance = dot(x, times(inverse, x));
    densities.push(
      logT(p.nu, x.length, distance, determinant) - sum(x.map((own) => logT(p.nu, 1, own * own))),
    );
    const across = pick(r, all, seen);
    const expected = times(across, times(inverse, x));
    const known = across.map((row) => times(across, times(inverse, row)));
    const weight = (p.nu + x.length) / (p.nu + distance);
    slow = slow.map((row, i) =>
      row.map(
        (value, j) =>
          (1 - p.response - p.persistence) * longRun[i][j] +
          p.response * (weight * expected[i] * expected[j] + r[i][j] - known[i][j]) +
          p.persistence * value,
      ),
    );
    const along = axis.map((value, i) => value * sds[i]);
    const move = dot(along, expected) / Math.sqrt(dot(along, times(known, along)));
    const surprise = move / Math.sqrt((p.nu + distance - move * move) / (p.nu + x.length - 1));
    term = Math.max(
      -2,
      Math.min(
        2,
        p.marketDecay * term + p.marketSize * (Math.abs(surprise) - 0.8) - p.marketFall * surprise,
      ),
    );
  }
  return { scores: Float64Array.from(scores), densities, slow, term };
}

const TRUTH = {
  response: 0.02,
  persistence: 0.96,
  nu: 8,
  marketDecay: 0.9,
  marketSize: 0.15,
  marketFall: 0.15,
};
const targetOf = (size) => ({
  longRun: range(size).map((i) => range(size).map((j) => (i === j ? 1 : (i + j) % 2 ? 0.3 : 0.6))),
  axis: range(size).map(() => size ** -0.5),
});

describe('the density, with assets missing,', () => {
  const target = targetOf(5);
  const twin = plainCopula(
    target,
    TRUTH,
    300,
    (day, asset) => day % 50 !== 0 && (day * 7 + asset * 3) % 11 > 1,
  );
  const request = {
    assets: 5,
    correlations: Float64Array.from(target.longRun.flat()),
    axis: Float64Array.from(target.axis),
    scores: twin.scores,
  };

  test('is that of plain algebra, as is the state that it leaves', async () => {
    const out = await runJob(
      'advanceCopula',
      { ...request, copula: TRUTH, slow: request.correlations, marketTerm: 0 },
      control,
    );
    twin.densities.forEach((density, day) => expectNear(out.logDensity[day], density, 1e-4));
    twin.slow.flat().forEach((value, at) => expectNear(out.slow[at], value, 1e-5));
    expectNear(out.marketTerm, twin.term, 1e-5);
  });

  test.each([...new Set([instructionSet(), 'baseline'])])(
    'is the same in the lanes of %s',
    async (set) => {
      const candidates = { ...range(5).map(() => ({ ...TRUTH, nu: 20 })), 5: TRUTH };
      const out = await runJob(
        'copulaDensities',
        { ...request, instructionSet: set, count: 6, candidates },
        control,
      );
      twin.densities.forEach((density, day) =>
        expectNear(out.logDensity[5 * 300 + day], density, 2e-4),
      );
    },
  );

  test('refuses a request of the wrong shape', async () => {
    const state = { ...request, copula: TRUTH, slow: request.correlations, marketTerm: 0 };
    for (const fault of [
      { assets: 6 },
      { slow: new Float64Array(3) },
      { scores: new Float64Array(7) },
      { marketTerm: NaN },
    ])
      await expect(runJob('advanceCopula', { ...state, ...fault }, control)).rejects.toThrow(/bad/);
  });
});

test('a fit recovers known parameters, and a twin does not disturb them', async () => {
  const { scores } = plainCopula(targetOf(8), TRUTH, 4000);
  const withTwin = Float64Array.from(
    { length: 9 * 4000 },
    (_, at) => scores[8 * Math.floor(at / 9) + ((at % 9) % 8)],
  );
  for (const { parameters, longRun } of [
    await fitCopula(scores, 8, control),
    await fitCopula(withTwin, 9, control),
  ]) {
    const margins = {
      response: 0.005,
      persistence: 0.012,
      nu: 1,
      marketDecay: 0.04,
      marketSize: 0.06,
      marketFall: 0.05,
    };
    for (const [name, margin] of Object.entries(margins))
      expectNear(parameters[name], TRUTH[name], margin, name);
    expectNear(longRun[2] - longRun[1], 0.3, 0.1);
  }
});
