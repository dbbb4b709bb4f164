// The only file that loads the addon. native/napi/addon.cc is the other side of these types.
import { join } from 'node:path';
import { messageOf, VolgridError } from '../errors.js';
import type { FilterRequest, Jobs, ReturnColumns, RiskPlan } from './requests.js';

interface Snapshot {
  lag: number;
  firstState: number;
  predicted: Float64Array;
}

export interface NativeFilter {
  /** What the regressors add on the coming day. */
  expect(mean: number, logVariance: number): void;
  update(
    y: number,
  ): Record<'logDensity' | 'pseudoResidual' | 'logVariance' | 'volatility' | 'extreme', number>;
  absorb(request: Record<'returns' | 'means' | 'logVariances', Float64Array>): void;
  quantile(probability: number): number;
  tailMean(level: number, upper: boolean): number;
  risk(request: { risk: RiskPlan }): { next: ReturnColumns };
  volatility(): number;
  save(): Snapshot;
  restore(snapshot: Snapshot): void;
  /** Makes it a new filter. */
  reset(request: FilterRequest): void;
}

interface Addon {
  instructionSets: string[];
  run<Name extends keyof Jobs>(
    name: Name,
    request: Jobs[Name]['request'],
    stopFlag?: Uint8Array,
  ): Jobs[Name]['result'];
  start<Name extends keyof Jobs>(
    name: Name,
    request: Jobs[Name]['request'] & { cores: number; threads: number },
    done: (failure: string | null, result: Jobs[Name]['result']) => void,
  ): number;
  cancel(job: number): void;
  Filter: new (request: FilterRequest) => NativeFilter;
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
