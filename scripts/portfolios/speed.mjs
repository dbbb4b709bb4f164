// The time of each portfolio call, beside the assets' own single fits in the same run.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fit as fitOne } from 'volgrid';
import { fit, forecast, update } from 'volgrid/portfolio';
import { panelBefore } from '../../dist/portfolio/panel/panel.js';
import { medians, show, timed } from '../bench/measure.mjs';
import { booksOf } from './scores.mjs';
import { simulatedPanel } from './simulated.mjs';

/** @type {(panels: Record<string, import('volgrid/portfolio').Panel>) => Promise<void>} */
export async function speed(panels) {
  const rows = [];
  for (const [name, panel] of Object.entries(panels)) {
    const { assets, returns, ranges, dates } = panel;
    const yesterday = await fit(panelBefore(panel, (dates?.length ?? 0) - 1));
    const positions = booksOf(assets).equal;
    const calls = [
      () =>
        Promise.all(
          assets.map((asset) =>
            fitOne(returns[asset], { model: 'auto', dates, ranges: ranges?.[asset] }),
          ),
        ),
      () => fit(panel),
      () => update(yesterday, panel),
      () => forecast(yesterday, { positions, horizon: 1 }),
      () => forecast(yesterday, { positions, horizon: 10 }),
    ];
    const times = await medians(calls, 3);
    const ratios = [times[1] / times[0], times[2] / times[1]];
    rows.push([
      name,
      String(assets.length),
      ...times.map((time) => time.toFixed(0)),
      ...ratios.map((ratio) => ratio.toFixed(2)),
    ]);
  }
  show(
    'Milliseconds',
    [
      'panel',
      'assets',
      'single fits',
      'fit',
      'update',
      'one day',
      'ten days',
      'fit / singles',
      'update / fit',
    ],
    rows,
  );
}

export async function scale() {
  const panel = simulatedPanel(500, 2500, 1);
  const delay = monitorEventLoopDelay();
  delay.enable();
  const start = performance.now();
  const market = await fit(panel);
  const fitting = performance.now() - start;
  const risk = await timed(() =>
    forecast(market, { positions: booksOf(panel.assets).equal, horizon: 1 }),
  );
  show(
    '500 simulated assets over 2,500 days',
    ['fit', 'one-day risk', 'peak memory', 'longest hold on the event loop'],
    [
      [
        `${(fitting / 1000).toFixed(1)} s`,
        `${(risk / 1000).toFixed(1)} s`,
        `${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MB`,
        `${(delay.max / 1e6).toFixed(0)} ms`,
      ],
    ],
  );
}
