// The same types, through require.
import volgrid = require('volgrid');

export const rho: Promise<number> = volgrid
  .fit([], { model: 'svm-t-lev' })
  .then(({ estimate }) => estimate.rho);
