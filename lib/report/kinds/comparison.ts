// A comparison of models, as CSV, a table and words.
import type { Comparison } from '../../checking/compare.js';
import type { Kind, Table } from '../kind.js';
import { pValue } from '../words.js';

function comparisonTable({ models, observations, best }: Comparison): Table {
  return {
    title: `Models ranked by marginal likelihood, on ${observations} returns`,
    header: ['model', 'log marginal likelihood', 'probability', 'DIC', 'LPS'],
    rows: models.map(({ model, logMarginalLikelihood, probability, dic, lps }) => [
      model,
      logMarginalLikelihood.toFixed(2),
      pValue(probability),
      dic.toFixed(2),
      lps.toFixed(4),
    ]),
    notes: [`Lower DIC and LPS are better. Best by DIC: ${best.dic}. Best by LPS: ${best.lps}.`],
  };
}

function findings({ models: [first], best }: Comparison): string[] {
  const agreement = best.dic === first.model ? 'DIC agrees.' : `DIC prefers ${best.dic}.`;
  return [
    `The data favour ${first.model}, with a probability of ${first.probability.toFixed(2)} among these models. ${agreement}`,
  ];
}

export const COMPARISON: Kind<Comparison> = {
  fields: ['observations', 'models', 'best'],
  rows: ({ models }) =>
    models.map(({ model, logMarginalLikelihood, probability, dic, lps, warnings }) => ({
      model,
      logMarginalLikelihood,
      probability,
      dic,
      lps,
      warnings: warnings.map(({ code }) => code).join(' '),
    })),
  tables: (ranking) => [comparisonTable(ranking)],
  sections: (ranking) => ({ 'Model ranking': [comparisonTable(ranking)] }),
  judge: (ranking) => ({ findings: findings(ranking) }),
};
