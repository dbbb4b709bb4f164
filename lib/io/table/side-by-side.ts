// Series that stand side by side, each with a column of its own dates, as a terminal's add-in gives them.
import { filled } from '../../math/linear.js';
import { cellsOf } from '../cells/cells.js';
import { writtenDate } from '../cells/dates.js';
import { indicesUpTo } from '../cells/indices.js';
import { isMissing, isNumber } from '../cells/numbers.js';
import { blockOf, RowStore } from '../cells/row-store.js';

/** Each series' rows by themselves; or nothing, unless every column of dates has figures alone after it. */
export function sideBySide(all: RowStore): RowStore[] | undefined {
  const sample = all.sample();
  const kinds = filled(Math.max(...sample.map((row) => row.length)), (column) => {
    const cells = cellsOf(sample, column).filter((cell) => !isMissing(cell));
    const isMostly = (test: (cell: string) => unknown): boolean =>
      cells.filter(test).length > cells.length / 2;
    return cells.length === 0 ? ' ' : isMostly(isNumber) ? 'n' : isMostly(writtenDate) ? 'd' : '?';
  }).join('');
  const blocks = [...kinds.matchAll(/dn+/g)];
  if (!/^ *(dn+ *){2,}$/.test(kinds) || blocks.some(([own]) => own !== blocks[0][0]))
    return undefined;
  return blocks.map(({ index, 0: own }) => {
    const rows = filled(all.length, (row) => filled(own.length, (k) => all.cell(row, index + k)));
    return RowStore.of([[blockOf(rows), indicesUpTo(all.length).map((row) => all.numbers[row])]]);
  });
}
