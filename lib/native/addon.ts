// The only file that loads the addon. native/napi/addon.cc is the other side of these types.
import { join } from 'node:path';
import { messageOf, VolgridError } from '../errors.js';

/** States at the midpoints of `points` equal intervals of the log variance. */
export interface Grid {
  points: number;
  lower: number;
  upper: number;
}

/** native/model.h explains each field. */
export interface Resolution {
  spacing: number;
  band: number;
  reach: number;
  lowerCut: number;
  upperCut: number;
  bits: 32 | 64;
}

interface ModelRequest {
  family: string;
  /** Eight numbers a draw: beta0, beta1, beta2, mu, phi, sigma, nu, rho. */
  draws: Float64Array;
}

interface FilterRequest extends ModelRequest {
  resolution: Resolution;
  grid?: Grid;
  centre: number;
  y0: number;
}

export interface Problem extends FilterRequest {
  returns: Float64Array;
}

type Job<Request, Column extends string> = {
  request: Problem & Request;
  result: Record<Column, Float64Array>;
};

export interface Jobs {
  likelihood: Job<{ simd: string }, 'logLikelihood' | 'firstGrid' | 'meanStates'>;
  denseLikelihood: Job<{ grid: Grid }, 'logLikelihood'>;
  smooth: Job<unknown, 'filtered' | 'smoothed'>;
  viterbi: Job<unknown, 'logVariance'>;
  eachDay: Job<
    { first: number; levels: Float64Array },
    'volatility' | 'quantiles' | 'tailMeans' | 'logDensity' | 'pseudoResidual' | 'extreme'
  >;
  forecast: Job<
    { horizon: number; pathsPerDraw: number; seed: number; probabilities: Float64Array },
    'volatility' | 'daily' | 'cumulative'
  >;
}

export type JobStarters = {
  [Name in keyof Jobs]: (
    request: Jobs[Name]['request'] & { cores: number; threads: number; stopFlag?: Uint8Array },
    done: (failure: string | null, result: Jobs[Name]['result']) => void,
  ) => number;
};

interface Snapshot {
  lag: number;
  firstState: number;
  predicted: Float64Array;
}

export interface NativeFilter {
  /** Log density, pseudo-residual, log variance, volatility, extreme. */
  update(y: number): Float64Array;
  absorb(request: { returns: Float64Array }): void;
  quantile(probability: number): number;
  tailMean(probability: number): number;
  volatility(): number;
  save(): Snapshot;
  restore(snapshot: Snapshot): void;
}

type Curve = 'logDensity' | 'logTail' | 'tailMoment' | 'fastLogDensity' | 'fastNormalScore';

interface Addon extends JobStarters {
  simdLevels: string[];
  cancel(job: number): void;
  simulate(
    request: ModelRequest & { length: number; y0: number; seed: number },
  ): Record<'returns' | 'logVariance', Float64Array>;
  errorCurve(request: ModelRequest & { curve: Curve; z: Float64Array; core?: true }): Float64Array;
  Filter: new (request: FilterRequest) => NativeFilter;
  multiplyAdd(request: { simd: string; rounds: number }): number;
  logGamma(x: number): number;
  digamma(x: number): number;
  trigamma(x: number): number;
  tetragamma(x: number): number;
  normalCdf(x: number): number;
  normalQuantile(probability: number): number;
  /** P(X > x) for a gamma variable of unit rate. */
  gammaTail(x: number, shape: number): number;
  betaCdf(x: number, a: number, b: number): number;
}

const PACKAGE_ROOT = join(__dirname, '..', '..');

function loadFailure(cause: unknown): VolgridError {
  const lines = [
    `Could not load volgrid's native addon for ${process.platform}-${process.arch}, Node ${process.version}:`,
    `  ${messageOf(cause).split('\n')[0]}`,
    'Possible fixes:',
    '- Install GSL and a C++ compiler, then run "npm rebuild volgrid":',
    '    Debian, Ubuntu: sudo apt-get install build-essential python3 libgsl-dev',
    '    macOS:          brew install gsl libomp',
    '- If npm blocks install scripts (ignore-scripts, or an allow-list), the addon was never built.',
    '  Run "npm install-scripts approve volgrid" if there is a list, then',
    '  "npm rebuild volgrid --ignore-scripts=false". With pnpm, run "pnpm approve-builds".',
    '  Or build it directly:',
    `    cd "${PACKAGE_ROOT}" && npm run install`,
    '- If node_modules was copied from another machine or image, run "npm rebuild volgrid" here.',
    '  A runtime image needs the GSL and OpenMP libraries (Debian 12: libgsl27 libgomp1).',
    '- With a bundler, mark volgrid as external.',
  ];
  return new VolgridError('ADDON_NOT_LOADED', lines.join('\n'), { cause });
}

let loaded: Addon | undefined;

/** Loaded on first use, so that reading a file or printing help never needs it. */
export function addon(): Addon {
  if (loaded) return loaded;
  const path = process.env.VOLGRID_ADDON ?? join(PACKAGE_ROOT, 'build', 'Release', 'volgrid.node');
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- import cannot load an addon
    loaded = require(path) as Addon;
  } catch (error) {
    throw loadFailure(error);
  }
  return loaded;
}
