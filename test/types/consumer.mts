// Compiled as a user's code, and never run. Each @ts-expect-error must find its error.
import { createFilter, createPool, fit, forecast, loadFit, saveFit, study, update } from 'volgrid';
import type {
  Diagnostics,
  Fit,
  FitOptions,
  ForecastStep,
  ModelName,
  Parameters,
  ParameterSummary,
  QuotedRisk,
} from 'volgrid';

declare const returns: number[];
declare const anyModel: ModelName;
declare const anyOptions: FitOptions;

const leveraged = await fit(returns, { model: 'sv-t-lev' });
leveraged.parameters.rho satisfies ParameterSummary;
leveraged.estimate.nu satisfies number;
leveraged.posterior.draws.rho satisfies number[];
leveraged.diagnostics satisfies Diagnostics;
// @ts-expect-error: sv has no mean
leveraged.estimate.beta0 satisfies number;

const usual = await fit(returns);
usual.estimate.beta2 satisfies number;
// @ts-expect-error: svm-t has no leverage
usual.estimate.rho satisfies number;
// @ts-expect-error: "slow" and "skew" are not the family "s"
(await fit(returns, { model: 'sv-n-skew-slow' })).estimate.nu satisfies number;

const auto = await fit(returns, { model: 'auto', priors: { 'variance.vix': 0 } });
[auto.estimate.rho, auto.estimate.skew, auto.estimate.slow] satisfies number[];
// @ts-expect-error: the data may have no ranges
auto.estimate.rangeFast satisfies number;

// @ts-expect-error: any model may come back
(await fit(returns, anyOptions)).estimate.nu satisfies number;
// @ts-expect-error: as here
(await fit(returns, { model: anyModel })).estimate.nu satisfies number;
// @ts-expect-error: and here
(await loadFit('fit.json')).estimate.nu satisfies number;
// @ts-expect-error: there is no such model
await fit(returns, { model: 'svm-lev-t' });
// @ts-expect-error: or option
await fit(returns, { modle: 'auto' });

[leveraged, usual, auto] satisfies Fit[];
leveraged.estimate satisfies Parameters;
await saveFit('fit.json', leveraged);
(await update(leveraged, [1])).estimate.rho satisfies number;
createFilter(leveraged).parameters.rho satisfies number;
(await study({ model: 'svm-s' })).parameters.nu.coverage satisfies number;
const step: ForecastStep = (await forecast(auto)).steps[0];
step.daily.risk satisfies QuotedRisk[];

await using pool = createPool();
(await pool.fit(returns, { model: 'svc-n-lev', timeout: 1000 })).estimate.rho satisfies number;
// @ts-expect-error: a worker has one thread
await pool.fit(returns, { threads: 2 });
