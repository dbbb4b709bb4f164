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
  | 'FILE_CHANGED'
  | 'BAD_FILE'
  | 'AMBIGUOUS_FILE'
  | 'ABORTED'
  | 'TIMEOUT'
  | 'QUEUE_FULL'
  | 'POOL_CLOSED'
  | 'WORKER_DIED'
  | 'ADDON_NOT_LOADED'
  | 'INTERNAL';

/** For an error that one option would settle. */
export interface Remedy {
  option?: string;
  /** The values to choose from, if they are few. */
  choices?: string[];
}

/** An error as plain data, for results that carry on past one. */
export interface Failure extends Remedy {
  code: ErrorCode;
  message: string;
}

/** Every failure of the library. Branch on `code`; the message is for people. */
export class VolgridError extends Error {
  override readonly name = 'VolgridError';
  declare readonly option?: string;
  declare readonly choices?: string[];

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown } & Remedy,
  ) {
    super(message, options);
    Object.assign(this, remedyOf(options));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

function remedyOf({ option, choices = [] }: Remedy = {}): Remedy {
  return option === undefined ? {} : { option, choices };
}

export function toFailure(error: unknown): Failure {
  return error instanceof VolgridError
    ? { code: error.code, message: error.message, ...remedyOf(error) }
    : { code: 'INTERNAL', message: messageOf(error) };
}

export const fromFailure = (failure: Failure, message = failure.message): VolgridError =>
  new VolgridError(failure.code, message, failure);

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
