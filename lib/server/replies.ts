// What the service answers: a result as JSON or as its report, or a refusal.
import { toFailure, type ErrorCode } from '../errors.js';

/** Plain data, so that a worker can make it. */
export interface Reply {
  status: number;
  type: 'application/json' | 'text/html';
  body: string;
}

const STATUSES: Partial<Record<ErrorCode | RefusalCode, number>> = {
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  FILE_CHANGED: 409,
  CONFLICT: 409,
  BODY_TOO_LARGE: 413,
  ABORTED: 499,
  FILE_ERROR: 500,
  ADDON_NOT_LOADED: 500,
  INTERNAL: 500,
  QUEUE_FULL: 503,
  POOL_CLOSED: 503,
  WORKER_DIED: 503,
  TIMEOUT: 504,
};

type RefusalCode = 'UNAUTHORIZED' | 'FORBIDDEN' | 'NOT_FOUND' | 'CONFLICT' | 'BODY_TOO_LARGE';

/** A failure that only a request can have. */
export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
  ) {
    super(message);
  }
}

export const json = (value: unknown, status = 200): Reply => ({
  status,
  type: 'application/json',
  body: JSON.stringify(value),
});

export const html = (body: string): Reply => ({ status: 200, type: 'text/html', body });

export function refusalOf(error: unknown): Reply {
  const failure =
    error instanceof Refusal ? { code: error.code, message: error.message } : toFailure(error);
  return json(failure, STATUSES[failure.code] ?? 400);
}

export function responseOf({ status, type, body }: Reply): Response {
  return new Response(body, {
    status,
    headers: {
      'content-type': `${type}; charset=utf-8`,
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
      ...(status === 401 && { 'www-authenticate': 'Bearer' }),
      // The rest of the body is not read, so the connection can serve no other request.
      ...(status === 413 && { connection: 'close' }),
      ...(status === 503 && { 'retry-after': '1' }),
    },
  });
}
