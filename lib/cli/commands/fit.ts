import { buildInUse } from '../../native/addon.js';
import { availableCores, instructionSet } from '../../native/machine.js';
import { usageError, type Action } from '../flags.js';
import { note } from '../output.js';
import { withForecast } from '../reported.js';
import { SeriesSession } from '../series-session.js';

export const run: Action = async (files, flags) => {
  if (
    files.length > 1 ||
    flags.allColumns ||
    flags.by !== undefined ||
    flags.jsonl ||
    flags.resume
  ) {
    return (await import('../batch/run.js')).fitMany(files, flags);
  }
  if (flags.timeout !== undefined)
    throw usageError('--timeout is for many series. Add --jsonl to use it on one.');
  const session = new SeriesSession(files[0], flags);
  const result = await session.newFit();
  const threads =
    buildInUse() === 'wasm' ? 1 : Math.min(flags.threads ?? Infinity, availableCores());
  note(
    `Fitted in ${session.seconds.toFixed(3)} s (build: ${buildInUse()}, SIMD: ${instructionSet()}, ${buildInUse() === 'local' ? 'OpenMP ' : ''}threads: ${threads}).`,
  );
  await session.finish(result, () => withForecast(result, session, flags));
};
