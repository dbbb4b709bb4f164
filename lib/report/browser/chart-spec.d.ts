// What the page is told to draw. Null is a gap.
export interface Line {
  /** Lines without one stay out of the legend. */
  label?: string;
  values: (number | null)[];
  colour: string;
  style: 'line' | 'thin' | 'dashed' | 'dots' | 'marks' | 'area' | 'hidden';
}

export interface ChartSpec {
  title: string;
  /** Ascending. Dates are seconds since 1970. */
  x: number[];
  dated: boolean;
  xLabel: string;
  yLabel: string;
  lines: Line[];
  /** Shading between two of the lines, by index. */
  bands: { upper: number; lower: number; colour: string; label: string }[];
  small: boolean;
}
