// Serves the queue that queue-submit.mjs fills. Run one on each machine.
//   node examples/queue-worker.mjs      (REDIS_HOST and REDIS_PORT override 127.0.0.1 and 6379)
import { Worker } from 'bullmq';
import { processJob } from 'volgrid/bullmq';

const connection = {
  host: process.env.REDIS_HOST ?? '127.0.0.1',
  port: Number(process.env.REDIS_PORT ?? 6379),
};
// A dead worker's job goes to another once its lock runs out. A fit never blocks the event loop,
// so a live worker always renews its locks in time.
const lockDuration = Number(process.env.LOCK_MS ?? 10_000);

const worker = new Worker('volgrid', processJob, {
  connection,
  concurrency: 2,
  lockDuration,
  stalledInterval: lockDuration,
});
worker.on('active', (job) => console.log(`started ${job.id}`));
worker.on('failed', (job, error) => console.log(`failed ${job?.id}: ${error.message}`));
worker.on('error', (error) => console.error(error.message));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void worker.close());
