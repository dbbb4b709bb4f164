// A large file is read on a worker thread, which leaves the event loop free and contains a lack of memory.
import { setImmediate } from 'node:timers/promises';
import { VolgridError } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { checkControl } from '../../native/control.js';
import { availableCores } from '../../native/machine.js';
import { insideWorker } from '../../native/serving.js';
import { defineTask, type Task } from '../../workers/task.js';
import { Workers } from '../../workers/workers.js';
import { sizeOf } from '../files.js';
import { Allowance, Outgrown } from '../formats/allowance.js';
import { headOf } from '../formats/chunks.js';
import { isPacked } from '../formats/containers.js';
import { chooseColumn } from '../table/columns.js';
import type { ReadOptions } from '../table/options.js';
import { readSheet } from '../table/sheet.js';
import { seriesOf, type PackedSeries } from './series.js';

/** Less than this takes about as long as starting a thread. */
const LARGE_BYTES = 2 ** 20;
/** About how many times more work a byte is in an archive, a workbook or Parquet. */
const PACKING = 16;
/** After more than this the thread is ended, so that its memory comes back at once. */
const HUGE_BYTES = 2 ** 24;
const BYTES_PER_TURN = 2 ** 22;

export interface Reading<Options> {
  source: string | SharedArrayBuffer;
  options: Options;
}

type Reader<Options, Output> = (
  source: string | Uint8Array,
  options: Options,
  allowance?: Allowance,
) => Promise<Output>;

async function readHere(
  source: string | Uint8Array,
  options: ReadOptions,
  allowance?: Allowance,
): Promise<PackedSeries> {
  const sheet = await readSheet(source, options, allowance);
  return seriesOf(sheet, chooseColumn(sheet.table, options.column, options.input));
}

export const defineReading = <Options, Output>(
  file: string,
  name: string,
  read: Reader<Options, Output>,
): Task<Reading<Options>, Output> =>
  defineTask(file, name, ({ source, options }: Reading<Options>, control) => {
    control.report('reading', 0);
    return read(typeof source === 'string' ? source : new Uint8Array(source), options);
  });

export const readTask = defineReading('dist/io/series/read-aside.js', 'readTask', readHere);

/** The work, as so many bytes of plain text. A pipe counts as none. */
async function workIn(source: string | Uint8Array): Promise<number> {
  const size = typeof source === 'string' ? await sizeOf(source) : source.length;
  if (size > LIMITS.fileBytes) return 0;
  return size * PACKING > LARGE_BYTES && isPacked(await headOf(source)) ? size * PACKING : size;
}

async function share(bytes: Uint8Array): Promise<SharedArrayBuffer> {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
  for (let start = 0; start < bytes.length; start += BYTES_PER_TURN) {
    shared.set(bytes.subarray(start, start + BYTES_PER_TURN), start);
    await setImmediate();
  }
  return shared.buffer;
}

let smallBytes = LARGE_BYTES;

/** For a command that has nothing else to do meanwhile: only a huge file is then worth a thread. */
export function preferReadingHere(): void {
  smallBytes = HUGE_BYTES;
}

let readers: Workers | undefined;

export const readPacked = (
  source: string | Uint8Array,
  options: ReadOptions,
  files?: number,
): Promise<PackedSeries> => readAside(readTask, readHere, source, options, files);

/** `task` must be defined from `read`. Many small `files` are together as much work as a large one. */
export async function readAside<Options, Output>(
  task: Task<Reading<Options>, Output>,
  read: Reader<Options, Output>,
  source: string | Uint8Array,
  options: Options,
  files = 1,
): Promise<Output> {
  const work = await workIn(source);
  if (insideWorker() || work === 0) return read(source, options);
  const isSmall = files * work <= smallBytes;
  try {
    if (isSmall) return await read(source, options, new Allowance(2 * smallBytes));
  } catch (error) {
    if (!(error instanceof Outgrown)) throw error;
  }
  const reading = { source: typeof source === 'string' ? source : await share(source), options };
  readers ??= new Workers(availableCores(), Infinity);
  const worker = { hasStarted: false };
  const control = checkControl({ onProgress: () => (worker.hasStarted = true) });
  try {
    // A small file that has outgrown this thread may have become anything.
    return await readers.run(task, reading, control, {
      computes: false,
      endsThread: work > HUGE_BYTES || isSmall,
    });
  } catch (error) {
    if (
      !(error instanceof VolgridError) ||
      !['WORKER_DIED', 'ADDON_NOT_LOADED'].includes(error.code)
    )
      throw error;
    // Where no thread can be had, it is still read. What has ended a thread would end this one.
    const ranOut =
      (error.cause as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY';
    if (!worker.hasStarted && !ranOut) return read(source, options);
    throw new VolgridError(
      'LIMIT_EXCEEDED',
      "Reading the file takes more memory than this process has. Keep only the columns and rows that you need, or raise Node's --max-old-space-size.",
    );
  }
}
