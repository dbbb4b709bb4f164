// Lays results out as the sections of one page.
import type { Warning } from '../errors.js';
import {
  fanChart,
  priorCharts,
  qqChart,
  traceCharts,
  violationChart,
  volatilityChart,
} from './charts.js';
import { chartHtml, chartsHtml, pageHtml, sectionHtml, tableHtml } from './html.js';
import type { Results } from './results.js';
import {
  backtestTable,
  comparisonTable,
  forecastTables,
  parameterTable,
  studyTable,
  summaryTable,
} from './tables.js';
import { verdictOn } from './verdict.js';

export function renderPage(
  results: Partial<Results>,
  title: string,
  notes: readonly string[],
  warnings: readonly Warning[],
): Promise<string> {
  const { fit, volatility, forecast, backtest, comparison, study } = results;
  const sections = [
    comparison && sectionHtml('Model ranking', tableHtml(comparisonTable(comparison))),
    backtest &&
      sectionHtml(
        'Backtest',
        tableHtml(backtestTable(backtest)),
        chartHtml(violationChart(backtest)),
        chartHtml(qqChart(backtest)),
      ),
    volatility && sectionHtml('Volatility', chartHtml(volatilityChart(volatility, fit))),
    fit && sectionHtml('Parameters', tableHtml(parameterTable(fit)), tableHtml(summaryTable(fit))),
    fit && sectionHtml('Prior against posterior', chartsHtml(priorCharts(fit))),
    fit && sectionHtml('Traces', chartsHtml(traceCharts(fit))),
    forecast &&
      sectionHtml(
        'Forecast',
        chartHtml(fanChart(forecast)),
        ...forecastTables(forecast).map(tableHtml),
      ),
    study && sectionHtml('Simulation study', tableHtml(studyTable(study))),
  ];
  return pageHtml(
    title,
    notes,
    verdictOn(results, warnings),
    sections.map((section) => section ?? ''),
  );
}
