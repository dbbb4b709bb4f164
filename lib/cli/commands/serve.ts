import { listen } from '../../server/listen.js';
import { checkCount } from '../../validate.js';
import type { Action } from '../flags.js';
import { pick } from '../options.js';
import { note, print } from '../output.js';

export const run: Action = async (
  _,
  { host = '127.0.0.1', port = Number(process.env.PORT ?? 3000), ...flags },
) => {
  const server = await listen(host, checkCount('port', port, 0, 65_535), {
    ...pick(flags, 'data', 'workers', 'maxQueue', 'timeout', 'bodyLimit', 'maxMarkets'),
    token: process.env.VOLGRID_TOKEN || undefined,
    log: note,
  });
  // A second signal ends the process at once.
  const signals = ['SIGINT', 'SIGTERM'];
  const stop = (): void => {
    for (const signal of signals) process.off(signal, stop);
    void server.close();
  };
  for (const signal of signals) process.on(signal, stop);
  await print(`Listening on ${server.address}\n`);
};
