// Every warning's code. `npm run docs` makes the manual's table from this one.

export interface CodeRule {
  means: string;
  /** Whether an update keeps it: while it keeps the draws, for good, or as a note. The rest are judged anew. */
  lasts?: 'withDraws' | 'always' | 'asNote';
  /** It is a note in a forecast of up to this many steps, whose figures it does not move. */
  harmlessUpTo?: number;
  /** Ends the message for one series. A portfolio has none of the options that it names. */
  advice?: string;
  /** A portfolio's own regressors raise it when nothing is wrong, so it stays in the asset's fit. */
  notOfPortfolios?: true;
}

const MORE_DRAWS =
  "Use more draws, fix a parameter that the data cannot identify, or use method 'mcmc'.";

// A row for each code.
// prettier-ignore
const CODES = {
  MISSING_RETURNS: { means: 'Some returns are `NaN`' },
  NO_TRADING: { means: 'Three or more zero returns in a row were taken as [a halt](models.md#missing-returns-and-halts)' },
  MANY_ZEROS: { means: 'Over 5% of the returns are exactly zero, or 10 in a row are equal' },
  SHORT_SERIES: { means: 'Fewer than 250 returns' },
  COARSE_TICK: { means: 'Returns are rounded to over a quarter of a typical move' },
  UNUSUAL_RETURNS: { means: 'The values are of one sign, or each is close to the last, or they mix two frequencies' },
  EXTREME_RETURN: { means: 'A move of 20 times the recent volatility, or one that the model gives a chance of one in a billion', advice: "A real one needs heavy tails, which 'auto' and the t and slash models have." },
  PRICE_SPIKE: { means: 'A recent move of 7 times the volatility, which the next day undoes' },
  POSSIBLE_SPLIT: { means: "A price jumps by the ratio of a split, or disagrees with the file's own returns", lasts: 'always' },
  CHECK_FILE: { means: 'Something in the file is odd, such as its order, a long gap or a price', lasts: 'asNote' },
  DOUBTFUL_RANGES: { means: 'Highs and lows are missing or too close, or one looks like a bad tick' },
  UNUSUAL_REGRESSOR: { means: "A regressor's new value takes the forecast far beyond what was fitted" },
  UNITS_MISMATCH: { means: "Returns or weights are far from their usual size, as decimals are from percent", lasts: 'always' },
  DATE_GAP: { means: 'An update starts long after its fit ends', lasts: 'always' },
  DAYS_CORRECTED: { means: 'An update replaced days that the fit had' },
  ASSET_LEFT_OUT: { means: 'An asset of a panel could not be read or fitted' },
  HOLDINGS_LEFT_OUT: { means: "With `unknown: 'skip'`, part of a book has no prices and is left out" },
  QUOTES_DIFFER: { means: 'The holdings suggest another currency or price for an asset than the panel has' },
  TAKEN_AS_CASH: { means: "An asset's price hardly moves, so it has no risk" },
  MISSING_RATES: { means: 'Prices had no recent exchange rate, and were left out', lasts: 'asNote' },
  ADJUSTED_PRICES: { means: 'A backtest valued quantities at adjusted prices' },
  STALE_PRICE: { means: "An asset has no price on the panel's last date, or has left the market" },
  PARAMETER_HELD: { means: '`auto` held `beta0` or `rho`, [for the reason given](models.md#what-auto-does)', lasts: 'always', advice: 'To choose otherwise, give that parameter a prior.' },
  REVERTS_TO_LEVEL: { means: 'Over the horizon the series has moved far less than a freely wandering price would' },
  MEAN_IGNORED: { means: "The returns have a clear mean, or follow the day before's, and the model has no term for that", harmlessUpTo: 1, notOfPortfolios: true, advice: "Model 'auto' has a mean. An svm model with priors: { beta2: 0 } also follows the last return." },
  DRIFT_DOMINATES: { means: 'A forecast rests on a drift that the past returns do not show', advice: "Use model 'auto'." },
  SEASONAL_VOLATILITY: { means: 'Returns are over 1.5 times larger at one time of day, or on one weekday', advice: 'Take the pattern out with a regressor in the variance: docs/models.md shows how.' },
  LAGGED_MOVES: { means: "An asset moves on other days than its panel, or a book's moves carry on or reverse on later days" },
  BOOK_MISFIT: { means: "Over the last year, a book has moved more or less than its model says" },
  PRIOR_SCALE: { means: "The paper's priors on returns that are not in percent", lasts: 'always' },
  NO_CLUSTERING: { means: 'No clear volatility clustering, so `phi` and `sigma` mostly repeat their priors', harmlessUpTo: Infinity, notOfPortfolios: true },
  PHI_NEAR_ONE: { means: 'Volatility barely returns to a usual level', harmlessUpTo: 20 },
  NU_AT_BOUND: { means: '`nu` is against a bound of its prior', advice: 'To move the bound, give priors: { nu: { lower, upper } }.' },
  MULTIPLE_MODES: { means: 'Two distinct sets of parameters explain the returns, and the lesser has over 2% of the probability', lasts: 'withDraws', advice: 'Priors can also rule one out.' },
  MOMENT_UNDEFINED: { means: 'The errors have no mean or no variance, so some figures are null' },
  HIGH_PARETO_K: { means: 'A few draws carry most of the weight', advice: MORE_DRAWS },
  LOW_ESS: { means: 'Under 100 effective draws', advice: MORE_DRAWS },
  GRID_TOO_COARSE: { means: "Your grid's spacing changes the log likelihood by over 0.05", lasts: 'withDraws' },
  GRID_TOO_NARROW: { means: "Your grid's ends change it by as much", lasts: 'withDraws' },
  GRID_NOT_CONVERGED: { means: 'Even the finest grid that the fit can afford is not enough', lasts: 'withDraws', advice: 'Or use t or slash errors.' },
  NOT_CONVERGED: { means: "MCMC's chains disagree, drift, or give too few effective draws" },
  FEW_TAIL_PATHS: { means: 'Under 100 simulated paths lie beyond a level, or a few paths decide a mean or an SD' },
  FEW_OBSERVATIONS: { means: 'A backtest of under 100 periods, or an asset with under 100 days in common with others' },
  IN_SAMPLE: { means: 'The fit given to a backtest has seen its holdout' },
  LOOKS_AHEAD: { means: 'A regressor holds news of its own day, or a backtest over several days is given its later values', notOfPortfolios: true },
  REFIT_FAILED: { means: 'A fit in a backtest failed: see `refits`' },
  MODEL_FAILED: { means: 'A model in a comparison failed: see `failures`' },
  REPLICATES_FAILED: { means: 'Part of a study failed: see `failures`' },
} satisfies Record<string, CodeRule>;

export type WarningCode = keyof typeof CODES;

/** A file from a later release may have a code that is not here. */
export const WARNING_CODES: Partial<Record<string, CodeRule>> = CODES;
