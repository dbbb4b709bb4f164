// A simulation study, as CSV and a table.
import type { Study } from '../../checking/study.js';
import type { Kind, Table } from '../kind.js';
import { percent } from '../words.js';

function studyTable({ model, length, replicates, failed, parameters }: Study): Table {
  return {
    title: `${replicates} replicates of ${model}, ${length} returns each; ${failed} failed`,
    header: ['', 'true', 'mean', 'MRB', 'MRAD', 'relative MSE', 'coverage'],
    rows: Object.entries(parameters).map(
      ([name, { truth, mean, mrb, mrad, relativeMse, coverage }]) => [
        name,
        String(truth),
        ...[mean, mrb, mrad, relativeMse].map((value) => value?.toFixed(4) ?? 'none'),
        coverage.toFixed(3),
      ],
    ),
    notes: [
      'MRB is the mean relative bias of the posterior mean, and MRAD its mean relative absolute deviation.',
      `Coverage is of the 95% intervals, with a standard error of ${Math.sqrt((0.95 * 0.05) / replicates).toFixed(3)}.`,
    ],
  };
}

export const STUDY: Kind<Study> = {
  fields: ['model', 'length', 'replicates', 'parameters'],
  rows: ({ parameters }) =>
    Object.entries(parameters).map(([parameter, recovery]) => ({ parameter, ...recovery })),
  judge({ parameters }) {
    const coverages = Object.values(parameters).map(({ coverage }) => coverage);
    return {
      findings: [
        `The 95% intervals held the true value in ${percent(Math.min(...coverages))} to ${percent(Math.max(...coverages))} of the series, by parameter.`,
      ],
    };
  },
  tables: (study) => [studyTable(study)],
  sections: (study) => ({ 'Simulation study': [studyTable(study)] }),
};
