// The addon keeps the latest paths for the next book. It knows a market by a name of random numbers.
import { totalmem } from 'node:os';
import { buildInUse } from '../../native/addon.js';
import { runNow } from '../../native/jobs.js';
import type { Jobs } from '../../native/requests.js';
import { knownOf, type Checked, type Market } from '../fit/market.js';
import type { PortfolioFit } from '../fit/result.js';

/** Ten days of 100,000 paths for 70 assets. */
const MOST_BYTES = 300e6;
const SHARE_OF_MEMORY = 1 / 8;

const NAMES = new WeakMap<Checked, Float64Array>();
const forget = (market: Float64Array): void => void runNow('forgetPaths', { market });
const GONE = new FinalizationRegistry(forget);

/** For a fit that will not be used again, since it may be long before it is collected. */
export function forgetPathsOf(fit: PortfolioFit): void {
  const known = knownOf(fit);
  const name = known && NAMES.get(known);
  if (name) forget(name);
}

export function keepingFor(
  market: Market,
): Pick<Jobs['bookRisk']['request'], 'market' | 'keptBytes'> {
  let name = NAMES.get(market);
  if (!name) {
    NAMES.set(market, (name = Float64Array.of(Math.random(), Math.random())));
    GONE.register(market, name);
  }
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  // WebAssembly's jobs go to several threads, and each has a memory of its own that never shrinks.
  return {
    market: name,
    keptBytes: buildInUse() === 'wasm' ? 0 : Math.min(MOST_BYTES, SHARE_OF_MEMORY * memory),
  };
}
