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
