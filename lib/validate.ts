import { VolgridError, type ErrorCode } from './errors.js';

export function describe(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  }
  if (typeof value === 'bigint') return `the BigInt ${value}`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (value instanceof Promise) return 'a promise (is an await missing?)';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** The one shape of complaint: expected what, for which name, received what. */
export function invalid(
  name: string,
  expected: string,
  received: unknown,
  code: ErrorCode = 'INVALID_OPTION',
): VolgridError {
  return new VolgridError(
    code,
    `Expected ${expected} for ${name} but received ${describe(received)}.`,
  );
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !ArrayBuffer.isView(value) &&
    !(value instanceof Promise)
  );
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** An object with no keys but the known ones, so that a misspelt option is caught. */
export function checkKeys<Key extends string>(
  name: string,
  value: unknown,
  known: readonly Key[],
  code: ErrorCode = 'INVALID_OPTION',
): Partial<Record<Key, unknown>> {
  if (!isRecord(value)) throw invalid(name, 'an object', value, code);
  for (const [key, entry] of Object.entries(value)) {
    if (entry !== undefined && !known.includes(key as Key)) {
      throw new VolgridError(
        code,
        `Unknown key ${describe(key)} in ${name}. Use one of: ${known.join(', ')}.`,
      );
    }
  }
  return value as Partial<Record<Key, unknown>>;
}

export interface Range {
  lowest: number;
  highest: number;
  /** The ends themselves are not allowed. */
  open?: boolean;
}

export function inRange(value: number, { lowest, highest, open }: Range): boolean {
  return open ? value > lowest && value < highest : value >= lowest && value <= highest;
}

export function checkNumber(name: string, value: unknown, range: Range, code?: ErrorCode): number {
  if (typeof value === 'number' && inRange(value, range)) return value + 0;
  const expected = range.open
    ? `a number above ${range.lowest} and below ${range.highest}`
    : `a number from ${range.lowest} to ${range.highest}`;
  throw invalid(name, expected, value, code);
}

export function checkCount(name: string, value: unknown, least: number, limit: number): number {
  const whole = typeof value === 'number' && Number.isInteger(value);
  if (whole && value >= least && value <= limit) return value;
  const code = whole && value > limit ? 'LIMIT_EXCEEDED' : 'INVALID_OPTION';
  throw invalid(name, `a whole number from ${least} to ${limit}`, value, code);
}

export function checkChoice<Choice extends string>(
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw invalid(name, `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`, value);
}

export function checkText(name: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  throw invalid(name, 'some text', value);
}

export function checkFlag(name: string, value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw invalid(name, 'true or false', value);
}

export function checkSeed(value: unknown = 1): number {
  return checkCount('seed', value, 0, Number.MAX_SAFE_INTEGER);
}

/** Runs the check unless the option was left out. */
export function optional<T>(value: unknown, check: (value: unknown) => T): T | undefined {
  return value === undefined ? undefined : check(value);
}
