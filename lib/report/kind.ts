// What each file of kinds/ says about its kind of result.
import type { Fit } from '../inference/result.js';
import type { ChartSpec } from './browser/chart-spec.js';
import type { CsvRow } from './cells.js';

export interface Table {
  title: string;
  header: string[];
  rows: string[][];
  notes: string[];
}

/** A picture of filled SVG paths and text. */
export interface Drawing {
  title: string;
  width: number;
  height: number;
  shapes: { path: string; colour: string }[];
  labels: {
    x: number;
    y: number;
    text: string;
    anchor: 'start' | 'middle' | 'end';
    upright?: true;
  }[];
  notes: string[];
}

/** A table, a drawing, a chart, or a grid of small charts. */
export type Block = Table | Drawing | ChartSpec | ChartSpec[];

/** The sections of a report, in their order. */
export const HEADINGS = [
  'Book',
  'Correlations',
  'Model ranking',
  'Backtest',
  'Volatility',
  'Parameters',
  'Residuals',
  'Prior against posterior',
  'Traces',
  'Forecast',
  'Scenarios',
  'Simulation study',
] as const;

export interface Judgement {
  findings: string[];
  /** Only a result that tests something has an outcome. */
  outcome?: 'passed' | 'misfit' | 'rejected';
}

export interface Kind<Own> {
  /** What every release's result has. They tell one that was printed without its `kind`. */
  fields: readonly (keyof Own & string)[];
  /** Values for the fields that the first release's result lacks. */
  added?: Partial<Own>;
  rows(result: Own): Iterable<CsvRow>;
  /** What the command prints: the answer in a sentence or two, and then tables. */
  lead?(result: Own): string[];
  tables?(result: Own): Table[];
  /** `fit` is the report's fit, if it has one. A kind without sections cannot be reported. */
  sections?(result: Own, fit: Fit | undefined): Partial<Record<(typeof HEADINGS)[number], Block[]>>;
  judge?(result: Own): Judgement;
}

export const FIRST_LABELS = { period: null, periodsPerYear: null, compounding: 'log' } as const;
