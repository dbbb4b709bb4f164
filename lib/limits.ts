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
  assets: 1000,
  /** Assets times days. */
  panelValues: 10_000_000,
  jointHorizon: 252,
  /** Paths times horizon, in a book's forecast. */
  bookValues: 30_000_000,
  /** That times the assets. */
  assetSteps: 5e9,
  /** Positions times horizon. */
  positionSteps: 10_000,
  /** Paths times horizon times assets: 240 MB. */
  jointScenarioValues: 30_000_000,
  books: 32,
  positionsBytes: 2 ** 24,
  fileBytes: 256 * 2 ** 20,
} as const;
