// How the portfolio commands read a panel and the books.
import { parse } from 'node:path';
import type { BookInput } from '../../portfolio/book/book.js';
import { fit } from '../../portfolio/fit/fit.js';
import type { PortfolioFit } from '../../portfolio/fit/result.js';
import { SAVED_PORTFOLIO } from '../../portfolio/fit/saved.js';
import { AMOUNT_KINDS } from '../../portfolio/holdings/headings.js';
import { readBook } from '../../portfolio/holdings/read.js';
import { panelBefore, type Panel } from '../../portfolio/panel/panel.js';
import { readPanel, type PanelOptions } from '../../portfolio/panel/read.js';
import { checkChoice } from '../../validate.js';
import { readData } from '../files.js';
import type { Flags } from '../flags.js';
import { pick, readOptionsOf } from '../options.js';
import { note } from '../output.js';
import { endAt } from '../series.js';
import { isSeveral, Session } from '../session.js';

const PORTFOLIO = {
  format: SAVED_PORTFOLIO,
  noun: 'a saved portfolio fit',
  title: 'Portfolio report',
} as const;

export class PortfolioSession extends Session<PortfolioFit> {
  constructor(files: string[], flags: Flags) {
    super(PORTFOLIO, files, flags);
  }

  /** Each --positions under a name: its file's, or its number. */
  async books(): Promise<[string, BookInput][]> {
    const { positions = [] } = this.flags;
    const names = positions.map((book) =>
      typeof book === 'string' ? parse(book).name : 'the book',
    );
    const {
      bookWhere: where,
      bookSheet: sheet,
      bookDecimal: decimal,
      bookEncoding: encoding,
      bookCurrency: currency,
      amounts = 'money',
    } = this.flags;
    const options = {
      ...pick(this.flags, 'asset', 'amount', 'amounts', 'unknown'),
      where,
      sheet,
      decimal,
      encoding,
      currency,
    };
    const books: [string, BookInput][] = [];
    for (const [k, given] of positions.entries()) {
      const name = new Set(names).size < names.length ? `${names[k]} ${k + 1}` : names[k];
      const isPlain = checkChoice('amounts', amounts, AMOUNT_KINDS) === 'money';
      books.push([
        name,
        typeof given === 'string'
          ? await readBook(given, options)
          : isPlain
            ? given
            : { [amounts]: given },
      ]);
    }
    return books;
  }

  /** Says how the books were read and valued. */
  tell(notes: readonly string[]): void {
    this.notes.push(...notes);
    for (const line of notes) note(line);
  }

  /** `remembered` is how an earlier panel was read. */
  async panel(
    remembered: PanelOptions = {},
  ): Promise<{ panel: Panel; reading: Record<string, unknown> }> {
    const { files, flags } = this;
    const { until, rates } = flags;
    const given = JSON.parse(
      JSON.stringify({
        ...readOptionsOf(flags),
        ...pick(flags, 'by', 'calendar', 'units', 'compounding', 'currency', 'ratesPer'),
      }),
    ) as object;
    const reading = { ...remembered, ...given };
    if (flags.currencies) reading.currencies = { ...remembered.currencies, ...flags.currencies };
    // The rates are new each morning, so their path is not remembered.
    const options = { ...reading, rates: rates?.length === 1 ? rates[0] : rates };
    const whole = await (isSeveral(files)
      ? readPanel(files.length > 1 ? files : files[0], options)
      : readData(files[0], (source) => readPanel(source, options)));
    const panel = until === undefined ? whole : panelBefore(whole, endAt(whole.dates, until));
    this.notes = [
      `${whole.notes[0]}${until === undefined ? '' : ` Only the days up to ${until} are used.`}`,
    ];
    note(this.notes[0]);
    return { panel, reading };
  }

  async newFit(): Promise<PortfolioFit> {
    const { panel, reading } = await this.panel();
    return Object.assign(await fit(panel, { ...this.running, seed: this.flags.seed }), { reading });
  }
}
