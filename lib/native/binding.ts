// What every build offers. native/napi/addon.cc and lib/native/wasm.ts are the other side.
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

export interface Binding {
  instructionSets: string[];
  run<Name extends keyof Jobs>(
    name: Name,
    request: Jobs[Name]['request'],
    stopFlag?: Uint8Array,
  ): Jobs[Name]['result'];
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

/** Paths are kept under this number until they are released, the lease is collected, or its thread ends. */
export interface PathLease {
  market: number;
  release(): void;
}

/** An addon has threads of its own. WebAssembly has none. */
export interface Addon extends Binding {
  start<Name extends keyof Jobs>(
    name: Name,
    request: Jobs[Name]['request'] & { cores: number; threads: number },
    done: (failure: string | null, result: Jobs[Name]['result']) => void,
  ): number;
  cancel(job: number): void;
  leasePaths(): PathLease;
}

/** The builds in order of preference: compiled on this machine, an addon from the release, or WebAssembly. */
export const BUILDS = ['local', 'prebuilt', 'wasm'] as const;
export type Build = (typeof BUILDS)[number];
