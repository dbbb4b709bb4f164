/** The paper's models with volatility in mean. */
export const SVM_MODELS = /** @type {const} */ (['svm-n', 'svm-t', 'svm-s', 'svm-vg']);
export const PLAIN_MODELS = /** @type {const} */ ([...SVM_MODELS, 'sv-n', 'sv-t', 'sv-s', 'sv-vg']);

/** @type {(models: readonly (typeof PLAIN_MODELS)[number][]) => import('volgrid').ModelName[]} */
export const andWithLeverage = (models) => [
  ...models,
  ...models.map((plain) => /** @type {const} */ (`${plain}-lev`)),
];
