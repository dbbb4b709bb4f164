// Fits a panel's assets on the workers, joins them here, and saves the fit.
//   node examples/queue-portfolio.mjs prices.csv market.json
import { Queue, QueueEvents } from 'bullmq';
import { fit, readPanel, saveFit } from 'volgrid/portfolio';

const connection = {
  host: process.env.REDIS_HOST ?? '127.0.0.1',
  port: Number(process.env.REDIS_PORT ?? 6379),
};
const queue = new Queue('volgrid', { connection });
const events = new QueueEvents('volgrid', { connection });
// Each asset that is under way listens for the queue's end.
queue.setMaxListeners(0);
await events.waitUntilReady();

/** @type {import('volgrid/portfolio').AssetFitter} */
const pool = {
  async fit(returns, options) {
    // A signal cannot travel as JSON.
    const data = { returns, options: { ...options, signal: undefined } };
    const job = await queue.add('fit', data, { attempts: 3, removeOnComplete: { age: 3600 } });
    // A job that no worker has begun is taken back.
    const withdraw = () => void job.remove().catch(() => undefined);
    if (options.signal?.aborted) withdraw();
    options.signal?.addEventListener('abort', withdraw);
    return job
      .waitUntilFinished(events)
      .finally(() => options.signal?.removeEventListener('abort', withdraw));
  },
};

const [prices, out] = process.argv.slice(2);
try {
  const market = await fit(await readPanel(prices), { pool });
  await saveFit(out, market);
  for (const { message } of market.warnings) console.error(message);
} finally {
  await Promise.all([queue.close(), events.close()]);
}
