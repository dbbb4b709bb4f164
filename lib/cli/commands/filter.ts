import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual } from 'node:util';
import { VolgridError } from '../../errors.js';
import { isMissing, parseNumber } from '../../io/cells/numbers.js';
import { readBytes } from '../../io/files.js';
import { loadFit } from '../../io/saved/fit.js';
import { writeAtomically } from '../../io/write.js';
import { LIMITS } from '../../limits.js';
import { mapValues } from '../../math/linear.js';
import type { FilterState } from '../../prediction/filter-state.js';
import type { Filter } from '../../prediction/filter-types.js';
import { createFilter } from '../../prediction/filter.js';
import { checkLevels } from '../../risk/levels.js';
import { checkExposure } from '../../risk/money.js';
import { checkSide } from '../../risk/sides.js';
import { checkRegressorRow, nestRegressors, type Regressors } from '../../series/regressors.js';
import { checkKeys, invalid } from '../../validate.js';
import { atHorizon } from '../../warnings.js';
import { checkOutputs } from '../files.js';
import { usageError, type Action } from '../flags.js';
import { loggedRegressors } from '../future.js';
import { countNotes, print, warn } from '../output.js';

async function resume(path: string, fresh: Filter): Promise<Filter> {
  const text = (await readBytes(path, LIMITS.fileBytes)).toString();
  let live: Filter;
  try {
    // A state saved by version 0.1.0 has no units.
    const { units, compounding } = fresh.save();
    live = createFilter({ units, compounding, ...(JSON.parse(text) as FilterState) });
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

interface Day {
  y: number;
  range?: number | null;
  regressors?: Regressors<number>;
  nextRegressors?: Regressors<number>;
}

const EXPECTED = 'one return, or NA, then any range; or a JSON object,';

/** The filter checks the values themselves. */
function dayOf(line: string, name: string): Day {
  const refusal = invalid(name, EXPECTED, line, 'INVALID_SERIES');
  if (line.startsWith('{')) {
    let parsed: unknown;
    try {
      parsed = JSON.parse(line);
    } catch {
      throw refusal;
    }
    const { return: y, ...rest } = checkKeys(
      name,
      parsed,
      ['return', 'range', 'regressors', 'nextRegressors'],
      'INVALID_SERIES',
    );
    return { y: y === null ? NaN : y, ...rest } as Day;
  }
  const isValue = (cell: string): boolean =>
    isMissing(cell) || (!cell.includes(',') && !Number.isNaN(parseNumber(cell, '.')));
  const cells = isValue(line) ? [line] : line.split(/\s+/);
  if (cells.length > 2 || !cells.every(isValue)) throw refusal;
  const [y, range] = cells.map((cell) => parseNumber(cell, '.'));
  return { y, range };
}

export const run: Action = async ([file], { state, ...flags }) => {
  const levels = checkLevels(flags.levels);
  const side = checkSide(flags.side);
  const { position } = flags;
  checkOutputs([file], [state]);
  const result = await loadFit(file);
  countNotes(warn(atHorizon(result.warnings, 1), flags.notes));
  const fresh = createFilter(result);
  const live = state !== undefined && existsSync(state) ? await resume(state, fresh) : fresh;
  checkExposure(flags, result.series);

  const logged = loggedRegressors(result.reading);
  const inLogs = (row: Day['regressors']): Day['regressors'] =>
    row &&
    nestRegressors(
      mapValues(checkRegressorRow(row), (value, name) =>
        logged.includes(name) ? Math.log(value) : value,
      ),
    );

  let lineNumber = 0;
  for await (const line of createInterface({ input: process.stdin })) {
    const cell = line.trim();
    lineNumber++;
    if (cell === '') continue;
    const { y, range, regressors, nextRegressors } = dayOf(cell, `line ${lineNumber}`);
    const update = live.update(y, { range, regressors: inLogs(regressors) });
    const next = { regressors: inLogs(nextRegressors) };
    const volatility = live.nextVolatility(next);
    const risk = levels.map((level) => live.risk(level, { ...next, side, position }));
    if (state !== undefined) await writeAtomically(state, JSON.stringify(live.save()));
    await print(`${JSON.stringify({ return: y, ...update, next: { volatility, risk } })}\n`);
    warn(update.warnings, flags.notes);
  }
};
