// Runs in the report's page: draws each figure from the JSON inside it.
import type UPlot from 'uplot';
import type { ChartSpec, Line } from './chart-spec.js';

declare const uPlot: typeof UPlot;

const short = (value: number | null): string => {
  if (value === null) return '';
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-4 || size >= 1e7)
    ? value.toExponential(1)
    : String(Number(value.toPrecision(6)));
};

function seriesOf({ colour, style }: Line): UPlot.Series {
  if (style === 'dots' || style === 'marks') {
    const size = style === 'dots' ? 3.5 : 7;
    return {
      stroke: colour,
      paths: () => null,
      points: { show: true, size, width: 0, fill: colour },
    };
  }
  return {
    stroke: style === 'hidden' || style === 'area' ? 'transparent' : colour,
    fill: style === 'area' ? colour : undefined,
    width: style === 'line' ? 1.5 : 1,
    dash: style === 'dashed' ? [5, 4] : undefined,
    points: { show: false },
  };
}

function legendOf({ lines, bands }: ChartSpec): HTMLElement {
  const legend = document.createElement('div');
  legend.className = 'legend';
  for (const { label, colour, style } of [
    ...lines,
    ...bands.map((band) => ({ ...band, style: 'area' })),
  ]) {
    if (!label) continue;
    const entry = legend.appendChild(document.createElement('span'));
    const swatch = entry.appendChild(document.createElement('i'));
    swatch.className = style;
    swatch.style.color = colour;
    entry.append(label);
  }
  return legend;
}

function draw(figure: HTMLElement): void {
  const spec = JSON.parse(figure.querySelector('script')?.textContent ?? '') as ChartSpec;
  const size = (): { width: number; height: number } => ({
    width: figure.clientWidth,
    height: spec.small ? 180 : Math.min(360, Math.max(250, 0.4 * figure.clientWidth)),
  });
  const font = '12px system-ui, sans-serif';
  const axis: UPlot.Axis = {
    stroke: '#475467',
    font,
    labelFont: font,
    labelSize: 18,
    grid: { stroke: '#eef0f3', width: 1 },
  };
  const numbers: UPlot.Axis = { ...axis, values: (_, ticks) => ticks.map(short) };
  const widest = (ticks: string[] | null): number =>
    20 + 7 * Math.max(1, ...(ticks ?? []).map((tick) => tick.length));
  const plot = new uPlot(
    {
      ...size(),
      legend: { show: false },
      cursor: { points: { show: false }, x: !spec.small, y: false },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
      scales: { x: { time: spec.dated } },
      axes: [
        { ...(spec.dated ? axis : { ...numbers, size: 30 }), label: spec.xLabel, space: 60 },
        { ...numbers, label: spec.yLabel, size: (_, ticks) => widest(ticks) },
      ],
      series: [{}, ...spec.lines.map(seriesOf)],
      bands: spec.bands.map(({ upper, lower, colour }) => ({
        series: [upper + 1, lower + 1],
        fill: colour,
      })),
    },
    [spec.x, ...spec.lines.map(({ values }) => values)],
    figure,
  );
  figure.append(legendOf(spec));
  new ResizeObserver(() => {
    if (figure.clientWidth !== plot.width) plot.setSize(size());
  }).observe(figure);
}

const drawAll = (): void => document.querySelectorAll('figure').forEach(draw);
drawAll();
// The service's page puts in one report after another.
addEventListener('volgrid-report', drawAll);
