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
  instructionSet: string;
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
  /** The days before it only bring the filter up to date. */
  firstScored?: number;
}

/** native/model/memory.h explains each field. */
export interface Memory {
  averages: Record<
    string,
    { source: string } & Record<'days' | 'lowest' | 'highest' | 'usual', number>
  >;
  rangeRatios: Float64Array;
  rangesFollowState: 0 | 1;
  reversion: number;
}

type Columns<Name extends string> = Record<Name, Float64Array>;

/** The mean of v, then the mean and the 95% band of exp(v / 2). */
export type VolatilityColumns = Columns<'logVariance' | 'mean' | 'lower' | 'median' | 'upper'>;

/** native/risk/risk.h explains both. */
export interface RiskPlan {
  probabilities: Float64Array;
  levels: Float64Array;
  upperTail: 0 | 1;
  logUnit: number;
}

/** Step after step. Quantiles run through the probabilities, and the last three through the levels. */
export type ReturnColumns = Columns<
  'mean' | 'standardDeviation' | 'quantiles' | 'bounds' | 'tailMeans' | 'tailGrowths'
>;

export interface PathPlan {
  horizon: number;
  paths: number;
  seed: number;
  memory: Memory;
  simpleUnit: number;
}

/** docs/architecture.md has the recursion that these steer. */
export interface CopulaParameters {
  /** How far the correlations move towards one day's. */
  response: number;
  /** How much of yesterday's they keep. */
  persistence: number;
  /** The lower it is, the more often extremes come together. */
  nu: number;
  /** How much of the market term is kept from day to day. */
  marketDecay: number;
  /** How far a large common move raises it. */
  marketSize: number;
  /** How far a common fall raises it. */
  marketFall: number;
}

/** native/kernel/joint.h and native/portfolio/ explain these. */
export interface CopulaDays extends Columns<'correlations' | 'axis' | 'scores'> {
  assets: number;
}

export interface CopulaRequest extends Omit<CopulaDays, 'scores'> {
  copula: CopulaParameters;
  slow: Float64Array;
  marketTerm: number;
}

export interface MarginRequest
  extends
    Problem,
    Columns<'means' | 'variances' | 'inverseSizes' | 'stepDays'>,
    Record<'onRise' | 'onMove' | 'group' | 'days', number> {
  memory: Memory;
}

export interface TieRequest
  extends
    Columns<'firsts' | 'noises'>,
    Record<'same' | 'before', Columns<'assets' | 'weights'>>,
    Record<'asset' | 'own' | 'drift' | 'pull' | 'keep', number> {}

export interface MarketRequest
  extends
    CopulaRequest,
    Columns<'seeds'>,
    Record<'horizon' | 'paths' | 'logUnit' | 'simpleUnit' | 'tieCount', number> {
  instructionSet: string;
  margins: Record<string, MarginRequest>;
  ties: Record<string, TieRequest>;
  stress: Columns<'loads' | 'values'>;
  panel: Columns<'days' | 'fast' | 'slow' | 'move'> & { largestMove: number; groups: number };
}

type LossColumns = Columns<'valueAtRisk' | 'expectedShortfall'>;

type Curve = 'logDensity' | 'logTail' | 'tailMoment' | 'fastLogDensity' | 'fastNormalScore';

interface Job<Request, Result> {
  request: Request;
  result: Result;
}

export interface Jobs {
  likelihood: Job<
    Problem & {
      oneByOne?: true;
      overlap?: number;
      allowance?: number;
      /** The first day and the end of each. */
      spans?: Float64Array;
      byMoments?: true;
    },
    Columns<'logLikelihood'> & { visited: Grid; meanStates: number; work: number }
  >;
  denseLikelihood: Job<Problem & { grid: Grid }, Columns<'logLikelihood'>>;
  smooth: Job<Problem, Record<'filtered' | 'smoothed', VolatilityColumns>>;
  viterbi: Job<Problem, Columns<'logVariance'>>;
  eachPeriod: Job<
    Problem & PathPlan & { risk: RiskPlan },
    Columns<'volatility' | 'logDensity' | 'pseudoResidual' | 'extreme'> & {
      forecast: ReturnColumns;
    }
  >;
  forecast: Job<
    Problem & PathPlan & { risk: RiskPlan },
    { volatility: VolatilityColumns; daily: ReturnColumns; cumulative: ReturnColumns }
  >;
  scenarios: Job<Problem & PathPlan, Columns<'returns' | 'volatility'>>;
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
  innovation: Job<ModelRequest, { variance: number }>;
  ranks: Job<Problem, Columns<'score' | 'logDensity' | 'scale' | 'mean' | 'variance'>>;
  longRun: Job<Pick<CopulaDays, 'assets' | 'scores'>, Columns<'correlations' | 'axis'>>;
  copulaDensities: Job<
    CopulaDays & {
      instructionSet: string;
      count: number;
      candidates: Record<string, CopulaParameters>;
    },
    Columns<'logDensity'>
  >;
  advanceCopula: Job<
    CopulaRequest & Columns<'scores'>,
    Columns<'logDensity' | 'slow' | 'correlations'> & { marketTerm: number }
  >;
  bookRisk: Job<
    MarketRequest & Columns<'positions' | 'levels'> & { market: number; keptBytes: number },
    Record<'book' | 'errors' | 'contributions' | 'contributionErrors' | 'alone', LossColumns> &
      Columns<'meanLoss' | 'sizes'>
  >;
  jointScenarios: Job<MarketRequest, { returns: Columns<string> }>;
  eachBookPeriod: Job<
    MarketRequest &
      Columns<'scores' | 'origins' | 'positions' | 'losses' | 'levels'> & { books: number },
    Columns<'logDensity' | 'shareBelow'> & { book: LossColumns }
  >;
  peak: Job<{ instructionSet: string; rounds: number }, { operations: number }>;
}
