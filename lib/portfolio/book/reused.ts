// Much of a forecast depends on which assets are held, and not on their amounts. The next book often holds the same.
import type { Market } from '../fit/market.js';

/** Gives a function that keeps one value for each market, until it is asked with another key. */
export function reusing<Value>(): (
  market: Market,
  key: unknown,
  make: () => Value | Promise<Value>,
) => Promise<Value> {
  const latest = new WeakMap<Market, { key: string; value: Value }>();
  return async (market, key, make) => {
    const [known, text] = [latest.get(market), JSON.stringify(key)];
    if (known?.key === text) return known.value;
    const value = await make();
    latest.set(market, { key: text, value });
    return value;
  };
}
