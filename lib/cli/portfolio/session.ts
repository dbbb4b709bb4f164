// The steps that the portfolio commands share: read a panel or its fit, and the books.
import { basename, parse } from 'node:path';
import { savedKindOf } from '../../io/saved/kinds.js';
import type { RunOptions } from '../../native/control.js';
import type { Positions } from '../../portfolio/book/positions.js';
import { fit } from '../../portfolio/fit/fit.js';
import type { PortfolioFit } from '../../portfolio/fit/result.js';
import { parsePortfolio, saveFit } from '../../portfolio/fit/saved.js';
import { panelBefore, type Panel } from '../../portfolio/panel/panel.js';
import { readPanel, type PanelOptions } from '../../portfolio/panel/read.js';
import { writeReport } from '../../report/report.js';
import type { Reportable } from '../../report/results.js';
import {
  bytesIfObject,
  checkOutputs,
  checkReplaceable,
  looksLikeReport,
  readData,
  sourceOf,
} from '../files.js';
import type { Flags } from '../flags.js';
import { READING_FLAGS, readOptionsOf, refuseForSaved } from '../options.js';
import { note, showProgress } from '../output.js';
import { endAt } from '../series.js';
import { show } from '../show.js';

/** They say how to read a panel, so they mean nothing for a saved fit. */
const NOT_FOR_SAVED = ['by', 'calendar', ...READING_FLAGS] as const;

export class PortfolioSession {
  private notes: string[] = [];
  readonly running: RunOptions;

  constructor(
    private readonly files: string[],
    private readonly flags: Flags,
  ) {
    checkOutputs(
      [...files, ...(flags.positions ?? []).filter((book) => typeof book === 'string')],
      [flags.out, flags.report],
    );
    checkReplaceable(
      flags.out,
      (bytes) => savedKindOf(bytes) === 'volgrid-portfolio',
      'a saved portfolio fit',
    );
    checkReplaceable(flags.report, looksLikeReport, 'a report');
    this.running = { threads: flags.threads, onProgress: showProgress };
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

  /** The input itself if it is a saved fit, or else a fit of it. */
  async savedOrNewFit(): Promise<PortfolioFit> {
    const [file = 'Standard input'] = this.files;
    const bytes =
      this.files.length > 1 ? undefined : await bytesIfObject(await sourceOf(this.files[0]));
    if (!bytes || !savedKindOf(bytes)) return this.newFit(bytes);
    refuseForSaved(NOT_FOR_SAVED, this.flags);
    return parsePortfolio(bytes, file);
  }

  finish(
    result: Reportable,
    reported: () => Reportable[] | Promise<Reportable[]> = () => [result],
  ): Promise<void> {
    const { out, report } = this.flags;
    return show(result, this.flags, async () => {
      if (out !== undefined && result.kind === 'portfolioFit') {
        await saveFit(out, result);
        note(`Wrote ${out}.`);
      }
      if (report === undefined) return;
      const title = `Portfolio report${this.files.length === 1 ? `: ${basename(this.files[0])}` : ''}`;
      await writeReport(report, await reported(), { title, notes: this.notes });
      note(`Wrote ${report}.`);
    });
  }
}
