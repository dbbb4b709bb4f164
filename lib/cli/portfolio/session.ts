// How the portfolio commands read a panel and the books.
import { parse } from 'node:path';
import type { Positions } from '../../portfolio/book/positions.js';
import { fit } from '../../portfolio/fit/fit.js';
import type { PortfolioFit } from '../../portfolio/fit/result.js';
import { parsePortfolio, saveFit } from '../../portfolio/fit/saved.js';
import { panelBefore, type Panel } from '../../portfolio/panel/panel.js';
import { readPanel, type PanelOptions } from '../../portfolio/panel/read.js';
import { readData } from '../files.js';
import type { Flags } from '../flags.js';
import { readOptionsOf } from '../options.js';
import { note } from '../output.js';
import { endAt } from '../series.js';
import { Session } from '../session.js';

const PORTFOLIO = {
  format: 'volgrid-portfolio',
  noun: 'a saved portfolio fit',
  title: 'Portfolio report',
  parse: parsePortfolio,
  save: saveFit,
} as const;

export class PortfolioSession extends Session<PortfolioFit> {
  constructor(files: string[], flags: Flags) {
    super(PORTFOLIO, files, flags);
  }

  /** Each --positions under a name: its file's, or its number. */
  books(): [string, Positions | string][] {
    const { positions = [] } = this.flags;
    const names = positions.map((book) =>
      typeof book === 'string' ? parse(book).name : 'the book',
    );
    return positions.map((book, k) => [
      new Set(names).size < names.length ? `${names[k]} ${k + 1}` : names[k],
      book,
    ]);
  }

  /** `remembered` is how an earlier panel was read. */
  async panel(
    bytes?: Buffer,
    remembered: PanelOptions = {},
  ): Promise<{ panel: Panel; reading: Record<string, unknown> }> {
    const { files, flags } = this;
    const { by, calendar, units, compounding, until } = flags;
    const given = JSON.parse(
      JSON.stringify({ ...readOptionsOf(flags), by, calendar, units, compounding }),
    ) as object;
    const reading = { ...remembered, ...given };
    const whole = await (files.length > 1
      ? readPanel(files, reading)
      : readData(files[0], bytes, (source) => readPanel(source, reading)));
    const panel = until === undefined ? whole : panelBefore(whole, endAt(whole.dates, until));
    this.notes = [
      `${whole.notes[0]}${until === undefined ? '' : ` Only the days up to ${until} are used.`}`,
    ];
    note(this.notes[0]);
    return { panel, reading };
  }

  async newFit(bytes?: Buffer): Promise<PortfolioFit> {
    const { panel, reading } = await this.panel(bytes);
    return Object.assign(await fit(panel, { ...this.running, seed: this.flags.seed }), { reading });
  }
}
