// The addon keeps a market's latest paths for the next book.
import { totalmem } from 'node:os';
import { addon } from '../../native/addon.js';
import type { Addon, PathLease } from '../../native/binding.js';
import type { Jobs } from '../../native/requests.js';
import { knownOf, type Checked, type Market } from '../fit/market.js';
import type { PortfolioFit } from '../fit/result.js';

/** Ten days of 100,000 paths for 70 assets. */
const MOST_BYTES = 300e6;
const SHARE_OF_MEMORY = 1 / 8;

const LEASES = new WeakMap<Checked, PathLease>();

/** For a fit that will not be used again, since it may be long before it is collected. */
export function forgetPathsOf(fit: PortfolioFit): void {
  const known = knownOf(fit);
  if (known) LEASES.get(known)?.release();
}

export function keepingFor(
  market: Market,
): Pick<Jobs['bookRisk']['request'], 'market' | 'keptBytes'> {
  const lease = LEASES.get(market) ?? (addon() as Partial<Addon>).leasePaths?.();
  // WebAssembly keeps none: its jobs go to several threads, and each has a memory of its own that never shrinks.
  if (!lease) return { market: 0, keptBytes: 0 };
  LEASES.set(market, lease);
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return { market: lease.market, keptBytes: Math.min(MOST_BYTES, SHARE_OF_MEMORY * memory) };
}
