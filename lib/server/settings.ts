// The service's options, and their defaults.
import { resolve } from 'node:path';
import { VolgridError } from '../errors.js';
import { checkPath, type Path } from '../io/path.js';
import { LIMITS } from '../limits.js';
import { checkPoolOptions, type PoolOptions } from '../pool/pool.js';
import { checkCount, checkKeys, checkText, invalid, optional } from '../validate.js';

export interface ServiceOptions extends PoolOptions {
  /** A folder for the markets. Without it they live in memory. */
  data?: Path;
  /** If it is set, requests need it as a bearer token, and may be addressed to any host. */
  token?: string;
  /** Names other than localhost by which the service is reached. */
  hosts?: readonly string[];
  /** 32 by default. */
  maxQueue?: number;
  /** In milliseconds. By default 30 seconds, or 10 minutes to fit, update or backtest a market. */
  timeout?: number;
  /** In bytes. By default 4 MiB, or 64 MiB for a file. */
  bodyLimit?: number;
  /** 32 by default. */
  maxMarkets?: number;
  /** It gets a line for each request. */
  log?: (line: string) => void;
}

export const DEFAULTS = {
  maxQueue: 32,
  maxMarkets: 32,
  timeout: { quick: 30_000, slow: 600_000 },
  bodyLimit: { json: 2 ** 22, file: 2 ** 26 },
};

export function checkSettings(options: unknown) {
  const own = ['data', 'token', 'hosts', 'bodyLimit', 'maxMarkets', 'log'] as const;
  const given = checkKeys('the options of createService', options, [
    ...own,
    'workers',
    'maxQueue',
    'timeout',
  ]);
  const {
    hosts = [],
    log,
    token,
    maxQueue = DEFAULTS.maxQueue,
    maxMarkets = DEFAULTS.maxMarkets,
  } = given;
  if (!Array.isArray(hosts)) throw invalid('hosts', 'an array of names', hosts);
  if (log !== undefined && typeof log !== 'function') throw invalid('log', 'a function', log);
  if (token !== undefined && !(typeof token === 'string' && /^[!-~]+$/.test(token)))
    throw new VolgridError(
      'INVALID_OPTION',
      'The token must be one word of letters, digits or signs. Make one with: openssl rand -hex 24',
    );
  return {
    ...checkPoolOptions({ ...given, maxQueue }),
    data: optional(given.data, (path) => resolve(checkPath(path))),
    token,
    hosts: hosts.map((host) => checkText('hosts', host).toLowerCase()),
    bodyLimit: optional(given.bodyLimit, (bytes) =>
      checkCount('bodyLimit', bytes, 1, LIMITS.fileBytes),
    ),
    maxMarkets: checkCount('maxMarkets', maxMarkets, 0, Number.MAX_SAFE_INTEGER),
    log: log as ServiceOptions['log'],
  };
}
