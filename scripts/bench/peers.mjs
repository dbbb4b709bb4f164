// The R packages, each only if R already has it.
import { spawnSync } from 'node:child_process';
import { fit } from 'volgrid';
import { works } from '../system.mjs';
import { medians, ms, RETURNS, show, times } from './measure.mjs';

/** Each package, what it computes, and the R call that does so. */
const PEERS = [
  [
    'stochvolTMB',
    'SV-t, a Laplace point estimate',
    'estimate_parameters(y, model = "t", silent = TRUE)',
  ],
  ['stochvol', 'SV-t, 10,000 MCMC draws', 'svtsample(y, quiet = TRUE)'],
  ['svHMM', 'SVM-t, 200 points, 1,000 draws', 'svmtHMM(y, y0 = 0, m = 200, gmax = 5)'],
];

export async function peers() {
  const rows = [];
  for (const [name, what, call] of PEERS) {
    if (!works('Rscript', '-e', `library(${name})`)) {
      rows.push([name, what, 'not installed', '']);
      continue;
    }
    const script = `library(${name}); set.seed(1); y <- scan(file("stdin")); cat("\\n", system.time(${call})[["elapsed"]])`;
    const { stdout, status } = spawnSync('Rscript', ['-e', script], {
      input: RETURNS.join('\n'),
      encoding: 'utf8',
    });
    const theirs = 1000 * Number(stdout.trim().split('\n').at(-1));
    const [ours] = await medians([() => fit(RETURNS)]);
    rows.push(
      status === 0 ? [name, what, ms(theirs), times(theirs / ours)] : [name, what, 'failed', ''],
    );
  }
  show('R packages against a default svm-t fit', ['package', 'computes', 'time', 'ratio'], rows);
}
