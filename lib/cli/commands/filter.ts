import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual } from 'node:util';
import { VolgridError } from '../../errors.js';
import { readBytes, writeAtomically } from '../../io/files.js';
import { isMissing, parseNumber } from '../../io/reader/numbers.js';
import { loadFit } from '../../io/saved-fit.js';
import { LIMITS } from '../../limits.js';
import { checkModel, hasMoment } from '../../model/compose.js';
import { createFilter, type Filter, type FilterState } from '../../prediction/filter.js';
import { checkLevels } from '../../prediction/risk.js';
import { invalid } from '../../validate.js';
import { print, warn } from '../output.js';
import type { Action } from '../program.js';
import { checkOutputs, usageError } from '../session.js';

async function resume(path: string, fresh: Filter): Promise<Filter> {
  const text = (await readBytes(path, LIMITS.fileBytes)).toString();
  let live: Filter;
  try {
    live = createFilter(JSON.parse(text) as FilterState);
  } catch (cause) {
    throw new VolgridError(
      'INVALID_FIT',
      `${path} is not a filter's state. Remove it to start from the end of the fit.`,
      { cause },
    );
  }
  if (live.model === fresh.model && isDeepStrictEqual(live.parameters, fresh.parameters))
    return live;
  throw usageError(`${path} belongs to another fit. Remove it to start from the end of this one.`);
}

export const run: Action = async ([file], { state, ...flags }) => {
  const levels = checkLevels(flags.levels);
  checkOutputs([file], [state]);
  const result = await loadFit(file);
  warn(result.warnings);
  const fresh = createFilter(result);
  const live = state !== undefined && existsSync(state) ? await resume(state, fresh) : fresh;
  const hasMean = hasMoment(checkModel(live.model), live.parameters, 1);

  let lineNumber = 0;
  for await (const line of createInterface({ input: process.stdin })) {
    const cell = line.trim();
    lineNumber++;
    if (cell === '') continue;
    const y = cell.includes(',') ? NaN : parseNumber(cell, '.');
    if (Number.isNaN(y) && !isMissing(cell))
      throw invalid(`line ${lineNumber}`, 'one return, or NA,', cell, 'INVALID_SERIES');
    const update = live.update(y);
    const risk = levels.map((level) => ({
      level,
      valueAtRisk: live.valueAtRisk(level),
      expectedShortfall: hasMean ? live.expectedShortfall(level) : null,
    }));
    if (state !== undefined) await writeAtomically(state, JSON.stringify(live.save()));
    await print(
      `${JSON.stringify({ return: y, ...update, next: { volatility: live.nextVolatility(), risk } })}\n`,
    );
    warn(update.warnings);
  }
};
