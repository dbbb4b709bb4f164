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

/** Values from zero up, through time, for a one-line chart at a terminal. */
export interface Sketch {
  title: string;
  values: readonly number[];
}

/** The sections of a report, in their order. */
export const HEADINGS = [
  'Book',
  'Correlations',
  'Model ranking',
  'Forecast',
  'Backtest',
  'Volatility',
  'Parameters',
  'Residuals',
  'Prior against posterior',
  'Traces',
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
  /** What the command prints after the findings, the most important first. */
  tables?(result: Own): Table[];
  /** `fit` is the report's fit, if it has one. A kind without sections cannot be reported. */
  sections?(result: Own, fit: Fit | undefined): Partial<Record<(typeof HEADINGS)[number], Block[]>>;
  /** The first of its findings is the answer. */
  judge?(result: Own): Judgement;
  sketches?(result: Own): Sketch[];
}

export const FIRST_LABELS = { period: null, periodsPerYear: null, compounding: 'log' } as const;
