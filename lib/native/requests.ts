// What the addon takes and gives. native/api/ is the other side of these types.

/** States at the midpoints of `points` equal intervals of the log variance. */
export interface Grid {
  points: number;
  lower: number;
  upper: number;
}

/** native/model/problem.h explains each field. */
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
  /** A column for each parameter. */
  draws: Record<string, Float64Array>;
}

export interface FilterRequest extends ModelRequest {
  resolution: Resolution;
  grid?: Grid;
  centre: number;
  y0: number;
}

/** Columns under their parameters' names. They may run on past the last return. */
export type RegressorColumns = Record<'mean' | 'variance', Record<string, Float64Array>>;

export interface Problem extends FilterRequest {
  regressors: RegressorColumns;
  returns: Float64Array;
}

/** native/model/memory.h explains each field. */
export interface Memory {
  averages: Record<
    string,
    { source: string } & Record<'days' | 'start' | 'lowest' | 'highest' | 'pull' | 'usual', number>
  >;
  rangeRatios: Float64Array;
  rangesFollowState: 0 | 1;
}

type Columns<Name extends string> = Record<Name, Float64Array>;

/** The mean of v, then the mean and the 95% band of exp(v / 2). */
export type VolatilityColumns = Columns<'logVariance' | 'mean' | 'lower' | 'median' | 'upper'>;

/** The last two run through the probabilities for each step. */
export type ReturnColumns = Columns<'mean' | 'standardDeviation' | 'quantiles' | 'tailMeans'>;

type Curve = 'logDensity' | 'logTail' | 'tailMoment' | 'fastLogDensity' | 'fastNormalScore';

interface Job<Request, Result> {
  request: Request;
  result: Result;
}

export interface Jobs {
  likelihood: Job<
    Problem & { instructionSet: string },
    Columns<'logLikelihood'> & { visited: Grid; meanStates: number }
  >;
  denseLikelihood: Job<Problem & { grid: Grid }, Columns<'logLikelihood'>>;
  smooth: Job<Problem, Record<'filtered' | 'smoothed', VolatilityColumns>>;
  viterbi: Job<Problem, Columns<'logVariance'>>;
  eachDay: Job<
    Problem & { first: number; levels: Float64Array },
    Columns<'volatility' | 'quantiles' | 'tailMeans' | 'logDensity' | 'pseudoResidual' | 'extreme'>
  >;
  forecast: Job<
    Problem & {
      horizon: number;
      pathsPerDraw: number;
      seed: number;
      probabilities: Float64Array;
      memory: Memory;
    },
    { volatility: VolatilityColumns; daily: ReturnColumns; cumulative: ReturnColumns }
  >;
  simulate: Job<
    ModelRequest & {
      regressors: RegressorColumns;
      memory: Memory;
      length: number;
      y0: number;
      seed: number;
    },
    Columns<'returns' | 'logVariance' | 'ranges'>
  >;
  curve: Job<ModelRequest & { curve: Curve; z: Float64Array; core?: true }, Columns<'values'>>;
  peak: Job<{ instructionSet: string; rounds: number }, { operations: number }>;
}
