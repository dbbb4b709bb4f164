export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_PARAMETER'
  | 'INVALID_SERIES'
  | 'INVALID_FIT'
  | 'SERIES_TOO_SHORT'
  | 'DEGENERATE_SERIES'
  | 'LOOKS_LIKE_PRICES'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  | 'NUMERICAL_FAILURE'
  | 'MOMENT_UNDEFINED'
  | 'FILE_ERROR'
  | 'BAD_FILE'
  | 'AMBIGUOUS_FILE'
  | 'ABORTED'
  | 'TIMEOUT'
  | 'QUEUE_FULL'
  | 'POOL_CLOSED'
  | 'WORKER_DIED'
  | 'ADDON_NOT_LOADED'
  | 'INTERNAL';

export type WarningCode =
  | 'MISSING_RETURNS'
  | 'NO_TRADING'
  | 'PARAMETER_HELD'
  | 'REVERTS_TO_LEVEL'
  | 'DAYS_CORRECTED'
  | 'SHORT_SERIES'
  | 'MANY_ZEROS'
  | 'COARSE_TICK'
  | 'UNUSUAL_RETURNS'
  | 'EXTREME_RETURN'
  | 'PRICE_SPIKE'
  | 'DOUBTFUL_RANGES'
  | 'UNUSUAL_REGRESSOR'
  | 'UNITS_MISMATCH'
  | 'MEAN_IGNORED'
  | 'DRIFT_DOMINATES'
  | 'SEASONAL_VOLATILITY'
  | 'DATE_GAP'
  | 'LOOKS_AHEAD'
  | 'PRIOR_SCALE'
  | 'NO_CLUSTERING'
  | 'PHI_NEAR_ONE'
  | 'NU_AT_BOUND'
  | 'MULTIPLE_MODES'
  | 'HIGH_PARETO_K'
  | 'LOW_ESS'
  | 'GRID_TOO_COARSE'
  | 'GRID_TOO_NARROW'
  | 'GRID_NOT_CONVERGED'
  | 'NOT_CONVERGED'
  | 'MOMENT_UNDEFINED'
  | 'FEW_TAIL_PATHS'
  | 'FEW_OBSERVATIONS'
  | 'IN_SAMPLE'
  | 'REFIT_FAILED'
  | 'MODEL_FAILED'
  | 'REPLICATES_FAILED'
  | 'ASSET_LEFT_OUT'
  | 'STALE_PRICE'
  | 'LAGGED_MOVES'
  | 'POSSIBLE_SPLIT'
  | 'CHECK_FILE';

/** A reason to doubt a result. The message gives the remedy. */
export interface Warning {
  code: WarningCode;
  message: string;
}

/** An error as plain data, for results that carry on past one. */
export interface Failure {
  code: ErrorCode;
  message: string;
}

/** Every failure of the library. Branch on `code`; the message is for people. */
export class VolgridError extends Error {
  override readonly name = 'VolgridError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toFailure(error: unknown): Failure {
  return {
    code: error instanceof VolgridError ? error.code : 'INTERNAL',
    message: messageOf(error),
  };
}

const FAULTS_OF_INPUT: readonly ErrorCode[] = [
  'INVALID_OPTION',
  'INVALID_PARAMETER',
  'INVALID_SERIES',
  'INVALID_FIT',
  'SERIES_TOO_SHORT',
  'DEGENERATE_SERIES',
  'LOOKS_LIKE_PRICES',
  'LIMIT_EXCEEDED',
  'UNSUPPORTED',
  'NUMERICAL_FAILURE',
  'BAD_FILE',
  'AMBIGUOUS_FILE',
];

/** Whether the same input would fail the same way again. */
export function isPermanent(code: ErrorCode): boolean {
  return FAULTS_OF_INPUT.includes(code);
}

export function isFaultOfInput(error: unknown): error is VolgridError {
  return error instanceof VolgridError && isPermanent(error.code);
}
