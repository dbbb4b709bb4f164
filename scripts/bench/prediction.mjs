// What follows a fit: paths, forecasts, the live filter and rolling backtests.
import { backtest, createFilter, fit, forecast, volatility } from 'volgrid';
import { medians, ms, RETURNS, show, times } from './measure.mjs';

export async function prediction() {
  const result = await fit(RETURNS);
  const spent = await medians(
    [() => volatility(result), () => forecast(result, { horizon: 1 }), () => forecast(result)],
    3,
  );
  show(
    'After a fit of svm-t',
    ['', 'time'],
    ['volatility', 'forecast, 1 day', 'forecast, 10 days'].map((name, k) => [name, ms(spent[k])]),
  );

  const rows = [];
  for (const model of /** @type {const} */ ([
    'svm-n',
    'svm-t',
    'svm-s',
    'svm-vg',
    'svm-t-lev',
    'svm-vg-lev',
  ])) {
    const live = createFilter(await fit(RETURNS, { model }));
    /** @type {(query: () => unknown) => () => void} */
    const pass = (query) => () => {
      for (const y of RETURNS) {
        live.update(y);
        query();
      }
    };
    const [update, ...asked] = await medians(
      [pass(() => 0), pass(() => live.valueAtRisk(0.01)), pass(() => live.expectedShortfall(0.01))],
      3,
    );
    rows.push([
      model,
      ...[update, ...asked.map((time) => time - update)].map((time) =>
        ((1000 * time) / RETURNS.length).toFixed(1),
      ),
    ]);
  }
  show('The live filter, in microseconds', ['model', 'update', 'VaR', 'ES'], rows);
}

export async function refits() {
  const window = 2500;
  const year = () => backtest(RETURNS, { holdout: 250, refitEvery: 1, window });
  const tenCold = async () => {
    for (let k = 0; k < 10; k++) await fit(RETURNS.slice(-window - 25 * k - 25, -25 * k - 25));
  };
  const [rolling, cold] = await medians([year, tenCold], 3);
  show(
    'A year of daily refits (svm-t, window 2,500)',
    ['', 'time', 'ratio'],
    [
      ['250 refits', ms(rolling), times((10 * rolling) / cold)],
      ['one cold fit of the window', ms(cold / 10), ''],
    ],
  );
}
