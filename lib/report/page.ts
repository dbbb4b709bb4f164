// Lays results out as the sections of one page.
import type { Warning } from '../errors.js';
import {
  fanChart,
  qqChart,
  residualChart,
  scenarioChart,
  violationChart,
  volatilityChart,
} from './charts.js';
import { forecastTables, scenarioTable } from './forecast-tables.js';
import { chartHtml, chartsHtml, pageHtml, sectionHtml, tableHtml } from './html.js';
import { priorCharts, traceCharts } from './parameter-charts.js';
import type { Results } from './results.js';
import {
  backtestTable,
  comparisonTable,
  parameterTable,
  residualTable,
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
  const { fit, volatility, forecast, scenarios, residuals, backtest, comparison, study } = results;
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
    residuals &&
      sectionHtml(
        'Residuals',
        tableHtml(residualTable(residuals)),
        chartHtml(qqChart(residuals)),
        chartHtml(residualChart(residuals)),
      ),
    fit && sectionHtml('Prior against posterior', chartsHtml(priorCharts(fit))),
    fit && sectionHtml('Traces', chartsHtml(traceCharts(fit))),
    forecast &&
      sectionHtml(
        'Forecast',
        chartHtml(fanChart(forecast)),
        ...forecastTables(forecast).map(tableHtml),
      ),
    scenarios &&
      sectionHtml(
        'Scenarios',
        chartHtml(scenarioChart(scenarios)),
        tableHtml(scenarioTable(scenarios)),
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
