// Sends each file to the workers as a job, and prints the fits as they come back.
//   node examples/queue-submit.mjs prices/*.csv
import { Queue, QueueEvents } from 'bullmq';
import { readSeries } from 'volgrid';

const connection = {
  host: process.env.REDIS_HOST ?? '127.0.0.1',
  port: Number(process.env.REDIS_PORT ?? 6379),
};
const queue = new Queue('volgrid', { connection });
const events = new QueueEvents('volgrid', { connection });
await events.waitUntilReady();

/** @param {string} file */
async function submit(file) {
  try {
    const { returns } = await readSeries(file);
    const job = await queue.add(
      'fit',
      { returns, options: { model: 'svm-t' } },
      { attempts: 3, removeOnComplete: { age: 3600 } },
    );
    const { estimate, warnings } = /** @type {import('volgrid').Fit} */ (
      await job.waitUntilFinished(events)
    );
    console.log(JSON.stringify({ file, estimate, warnings }));
  } catch (error) {
    console.error(`${file}: ${error}`);
    process.exitCode = 1;
  }
}

await Promise.all(process.argv.slice(2).map(submit));
await Promise.all([queue.close(), events.close()]);
