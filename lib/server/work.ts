// The one task that the service gives its workers. It parses, computes and writes the reply, so the event loop only moves bytes.
import { basename } from 'node:path';
import { readSeries } from '../io/series/read-series.js';
import type { RunOptions } from '../native/control.js';
import { readBook } from '../portfolio/holdings/read.js';
import { defineTask } from '../workers/task.js';
import { answerMarket, type MarketWork, type Upload } from './market-work.js';
import { json, refusalOf, type Reply } from './replies.js';
import { answerSeries, type SeriesWork } from './series-work.js';

export type Work = SeriesWork | MarketWork | { call: 'series' | 'book'; file: Upload };

export const workTask = defineTask(
  'dist/server/work.js',
  'workTask',
  async (work: Work, { signal, report }): Promise<Reply & { saved?: SharedArrayBuffer }> => {
    const run: RunOptions = {
      threads: 1,
      signal,
      onProgress: ({ stage, fraction }) => report(stage, fraction),
    };
    try {
      if ('file' in work)
        return json(
          await (work.call === 'book' ? readBook : readSeries)(work.file.bytes, work.file.options),
        );
      return await ('place' in work ? answerMarket(work, run) : answerSeries(work, run));
    } catch (error) {
      // A caller has no need to know where the data folder is.
      if (error instanceof Error && 'place' in work && 'path' in work.place)
        error.message = error.message.replaceAll(work.place.path, basename(work.place.path));
      return refusalOf(error);
    }
  },
);
