/** Past these a call is refused at once. docs/results.md lists them. */
export const LIMITS = {
  returns: 5_000_000,
  /** Squares and their sums must stay finite. */
  returnSize: 1e50,
  regressors: 32,
  gridPoints: 2000,
  draws: 262_144,
  horizon: 2520,
  paths: 10_000_000,
  pathsPerPeriod: 1_000_000,
  /** Paths times horizon: 80 MB in each of the two arrays. */
  scenarioValues: 10_000_000,
  levels: 32,
  replicates: 100_000,
  iterations: 10_000_000,
  chains: 64,
  threads: 1024,
  fileBytes: 256 * 2 ** 20,
} as const;
