// What the page has read, and what its user has chosen.
import { fileIn } from './dom.js';

export type FileName = 'prices' | 'holdings';
export type Amounts = Record<string, number>;
export type AmountKind = 'positions' | 'quantities' | 'weights';

export interface Book extends Partial<Record<AmountKind, Amounts>> {
  currencies?: Record<string, string>;
  notes?: string[];
}

export interface Market {
  assets: string[];
  cash: string[];
  days: number;
  units: string | null;
  notes: string[];
}

export const state: {
  /** These two are unset while their files need reading. */
  market?: Market;
  book?: Book;
  /** Set if the prices are one series, which has routes and reports of its own. */
  series?: Record<string, unknown>;
  /** What to do with a holding that has no prices. */
  unknown: string;
  options: Record<FileName, Record<string, string>>;
  notes: Record<FileName, string[]>;
} = {
  unknown: 'error',
  options: { prices: {}, holdings: {} },
  notes: { prices: [], holdings: [] },
};

export function forget(file: FileName): void {
  if (file === 'prices' || state.series || state.market?.assets.length === 1)
    state.market = undefined;
  // A file's holdings, with any changes typed over them, outlast the prices.
  if (file === 'holdings' || !fileIn('holdings')) state.book = undefined;
}

/** Sets an option for reading a file. An empty value unsets it. */
export function choose(file: FileName, option: string, value: string): void {
  if (value) state.options[file][option] = value;
  else delete state.options[file][option];
  const field = document.querySelector<HTMLInputElement>(`[data-file=${file}][name=${option}]`);
  if (field) field.value = value;
  forget(file);
}
