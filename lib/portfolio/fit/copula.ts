// Fits the dynamic Student-t copula to paired scores. native/kernel/correlations.h has its recursion.
import {
  cholesky,
  dot,
  filled,
  matrixOf,
  numbersOf,
  solveCholesky,
  solveLower,
  toArray,
  type Matrix,
  type Vector,
} from '../../math/linear.js';
import {
  ascendingOrder,
  clamp,
  GOLDEN_SECTION,
  largest,
  sum,
  type Numbers,
} from '../../math/statistics.js';
import { logistic } from '../../math/transforms.js';
import type { Control } from '../../native/control.js';
import { instructionSet } from '../../native/machine.js';
import type { CopulaDays, CopulaParameters, CopulaRequest } from '../../native/requests.js';
import { runJob } from '../../workers/run-job.js';
import { forgetBeforeTurns } from './turns.js';

export interface Copula {
  parameters: CopulaParameters;
  /** The long-run correlations, row after row in the order of the fit's assets. */
  longRun: number[];
  /** Their first eigenvector, along which the market moves. */
  axis: number[];
  /** The state for the next day: the slow part of the correlations, and the market term. */
  slow: number[];
  marketTerm: number;
  /** The panel's length when `parameters`, `longRun` and `axis` were estimated. */
  estimatedOn: number;
  /** How many days of each asset were then paired with another's. */
  pairedDays: number[];
}

/** The mean and the SD of each coordinate. They decide only for a short panel. */
const PRIOR = [
  [-4.2, 1],
  [-0.5, 1],
  [2.7, 1],
  [2.7, 0.7],
  [0.7, 1],
  [0.8, 1.2],
];
const FURTHEST_SDS = 4;

function parametersAt([fade, share, nu, decay, size, fall]: Vector): CopulaParameters {
  return {
    response: logistic(fade) * logistic(share),
    persistence: 1 - logistic(fade),
    nu: 3 + Math.exp(nu),
    marketDecay: logistic(decay),
    marketSize: size / 10,
    marketFall: fall / 10,
  };
}

/** A day costs the cube of the assets, and this many settle six parameters. */
const MOST_SAMPLED = 40;
/** An asset that the others explain this closely, such as a twin or an index, would decide the fit alone. */
const LEAST_OWN_VARIANCE = 0.04;

/** Assets with long histories, spread over the panel. */
function sampleOf(longRun: Float64Array, pairedDays: number[]): number[] {
  const size = pairedDays.length;
  const longest = largest(pairedDays);
  const spread = ascendingOrder(
    pairedDays.map((days, k) => ((k * GOLDEN_SECTION) % 1) + Number(days < longest / 2)),
  );
  const chosen: number[] = [];
  const root: Matrix = [];
  for (const asset of spread) {
    const row = solveLower(
      root,
      chosen.map((other) => longRun[asset * size + other]),
    );
    const own = 1 - dot(row, row);
    if (own < LEAST_OWN_VARIANCE) continue;
    root.push([...row, Math.sqrt(own)]);
    if (chosen.push(asset) === MOST_SAMPLED) break;
  }
  return chosen;
}

const DIFFERENCE = 0.02;
const MOST_ROUNDS = 25;
/** A step that promises less log likelihood than this is not worth its pass over the days. */
const LEAST_GAIN = 0.25;

/** The posterior mode, by scoring with the outer products of the days' slopes. */
async function findMode(request: CopulaDays, control: Control): Promise<CopulaParameters> {
  const days = request.scores.length / request.assets;
  let best = { point: PRIOR.map(([centre]) => centre), value: -Infinity };
  let step = PRIOR.map(() => 0);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const point = PRIOR.map(([centre, sd], k) =>
      clamp(best.point[k] + step[k], centre - FURTHEST_SDS * sd, centre + FURTHEST_SDS * sd),
    );
    const points = [point, ...point.map((value, k) => point.with(k, value + DIFFERENCE))];
    const { logDensity } = await runJob(
      'copulaDensities',
      {
        ...request,
        instructionSet: instructionSet(),
        count: points.length,
        candidates: numbered(points.map(parametersAt)),
      },
      control,
    );
    const offsets = PRIOR.map(([centre, sd], k) => (point[k] - centre) / sd);
    const value = sum(logDensity.subarray(0, days)) - dot(offsets, offsets) / 2;
    if (!(value > best.value)) {
      step = step.map((each) => each / 3);
      if (Math.hypot(...step) < DIFFERENCE) break;
      continue;
    }
    best = { point, value };
    const slopes = point.map((_, k) =>
      numbersOf(days, (day) => (logDensity[(k + 1) * days + day] - logDensity[day]) / DIFFERENCE),
    );
    const gradient = PRIOR.map(([, sd], k) => sum(slopes[k]) - offsets[k] / sd);
    const information = matrixOf(
      point.length,
      (i, j) => dot(slopes[i], slopes[j]) + Number(i === j) / PRIOR[i][1] ** 2,
    );
    step = solveCholesky(cholesky(information), gradient);
    if (dot(step, gradient) / 2 < LEAST_GAIN) break;
  }
  return parametersAt(best.point);
}

/** The addon takes a list of objects under their numbers. */
export const numbered = <Value>(values: readonly Value[]): Record<string, Value> =>
  Object.fromEntries(values.entries());

export function copulaRequest({
  parameters,
  longRun,
  axis,
  slow,
  marketTerm,
}: Copula): CopulaRequest {
  return {
    ...targetOf(longRun, axis, [...axis.keys()]),
    copula: parameters,
    slow: Float64Array.from(slow),
    marketTerm,
  };
}

function squareOf(square: Numbers, size: number, order: number[]): Float64Array {
  const picked = new Float64Array(order.length ** 2);
  let at = 0;
  for (const row of order) for (const column of order) picked[at++] = square[row * size + column];
  return picked;
}

const targetOf = (
  longRun: Numbers,
  axis: Numbers,
  order: number[],
): Omit<CopulaDays, 'scores'> => ({
  assets: order.length,
  correlations: squareOf(longRun, axis.length, order),
  axis: Float64Array.from(order, (asset) => axis[asset]),
});

export async function advanceCopula(
  copula: Copula,
  scores: Float64Array,
  control: Control,
): Promise<Copula> {
  const { slow, marketTerm } = await runJob(
    'advanceCopula',
    { ...copulaRequest(copula), scores },
    control,
  );
  return { ...copula, slow: toArray(slow), marketTerm };
}

/** The state is run over the days that leave more than exp(-this) of themselves in it. */
const FORGETTING = 6;
/** Or, if that is fewer, over about a few seconds' worth: days times the cube of the assets. */
const MOST_WORK = 6e10;
const FEWEST_DAYS = 100;

/** `scores` has `size` values for each day, and may be changed. */
export async function fitCopula(
  scores: Float64Array,
  size: number,
  control: Control,
): Promise<Copula> {
  const days = scores.length / size;
  const pairedDays = filled(size, () => 0);
  for (let start = 0; start < scores.length; start += size) {
    let paired = 0;
    for (let k = 0; k < size; k++) if (!Number.isNaN(scores[start + k])) paired++;
    for (let k = 0; k < size && paired > 1; k++)
      if (!Number.isNaN(scores[start + k])) pairedDays[k]++;
  }
  const longRunOf = () => runJob('longRun', { assets: size, scores }, control);
  const whole = await longRunOf();
  const { correlations, axis } = (await forgetBeforeTurns(scores, whole.axis))
    ? await longRunOf()
    : whole;
  const sample = sampleOf(correlations, pairedDays);
  const sampled = numbersOf(
    days * sample.length,
    (at) => scores[Math.floor(at / sample.length) * size + sample[at % sample.length]],
  );
  const parameters = await findMode(
    { ...targetOf(correlations, axis, sample), scores: sampled },
    control,
  );
  control.report('joining the assets', 0.5);
  const remembered = Math.min(FORGETTING / (1 - parameters.persistence), MOST_WORK / size ** 3);
  const longRun = toArray(correlations);
  return advanceCopula(
    {
      parameters,
      longRun,
      axis: toArray(axis),
      slow: longRun,
      marketTerm: 0,
      estimatedOn: days,
      pairedDays,
    },
    scores.subarray(-size * Math.ceil(Math.max(FEWEST_DAYS, remembered))),
    control,
  );
}
