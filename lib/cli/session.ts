// The steps that the commands share, for one series or many: guard the files, get a fit, and show what comes out.
import { basename } from 'node:path';
import { isFolder } from '../io/files.js';
import { load, parseSaved, save, type Format } from '../io/saved/envelope.js';
import { savedKindOf } from '../io/saved/kinds.js';
import { preferReadingHere } from '../io/series/read-aside.js';
import type { RunOptions } from '../native/control.js';
import { writeReport } from '../report/report.js';
import type { Reportable } from '../report/results.js';
import {
  checkOutputs,
  checkReplaceable,
  kindOfSource,
  looksLikeReport,
  sourceOf,
} from './files.js';
import { usageError, type Flags } from './flags.js';
import { note, showProgress } from './output.js';
import { show } from './show.js';

/** They say how to read or fit, so they mean nothing for a saved fit. */
const NOT_FOR_SAVED = [
  ...(['model', 'method', 'priors', 'fix', 'draws', 'proposal', 'mcmc', 'grid', 'y0'] as const),
  ...(['column', 'input', 'decimal', 'dateOrder', 'where', 'sheet', 'encoding', 'high'] as const),
  ...(['low', 'mean', 'variance', 'by', 'calendar', 'until', 'units', 'compounding'] as const),
  ...(['currency', 'currencies', 'rates', 'ratesPer'] as const),
];

export const isSeveral = (files: readonly string[]): boolean =>
  files.length > 1 || files.some(isFolder);

/** How one kind of fit is kept and named. */
interface Subject<Fitted> {
  format: Format<Fitted>;
  noun: string;
  title: string;
}

export abstract class Session<Fitted extends Reportable> {
  /** What was understood of the input, for the top of a report. */
  protected notes: string[] = [];
  /** The fit that was loaded from the file that --out names. */
  replaces: Fitted | undefined;
  readonly running: Pick<RunOptions, 'threads' | 'onProgress'>;

  constructor(
    private readonly subject: Subject<Fitted>,
    protected readonly files: readonly string[],
    protected readonly flags: Flags,
  ) {
    const books = (flags.positions ?? []).filter((book) => typeof book === 'string');
    checkOutputs(
      [...files, ...books, ...(flags.rates ?? []), flags.fit],
      [flags.out, flags.report],
    );
    checkReplaceable(
      flags.out,
      (bytes) => savedKindOf(bytes) === subject.format.name,
      subject.noun,
    );
    checkReplaceable(flags.report, looksLikeReport, 'a report');
    preferReadingHere();
    this.running = { threads: flags.threads, onProgress: showProgress };
  }

  abstract newFit(): Promise<Fitted>;

  /** The input itself if it is a saved fit, or else a fit of it. */
  async savedOrNewFit(): Promise<Fitted> {
    const { files, flags } = this;
    const source = isSeveral(files) ? undefined : await sourceOf(files[0]);
    if (source === undefined || !kindOfSource(source)) return this.newFit();
    const ignored = NOT_FOR_SAVED.filter((name) => flags[name] !== undefined);
    if (ignored.length > 0)
      throw usageError(
        `The input is already a fit, so ${ignored.join(', ')} cannot apply. Leave that out, or pass the prices.`,
      );
    // Released scripts pass it, so it cannot be refused.
    if (flags.ranges === false) note('The input is already a fit, so --no-ranges changes nothing.');
    const { format } = this.subject;
    return typeof source === 'string'
      ? load(format, source)
      : parseSaved(format, source, files[0] ?? 'Standard input');
  }

  /** Only a command whose result is a fit has --out. */
  finish(
    result: Reportable,
    reported: () => Reportable[] | Promise<Reportable[]> = () => [result],
  ): Promise<void> {
    const { files, flags, subject, notes } = this;
    return show(result, flags, async () => {
      if (flags.out !== undefined) {
        await save(subject.format, flags.out, result as Fitted, { replaces: this.replaces });
        note(`Wrote ${flags.out}.`);
      }
      if (flags.report === undefined) return;
      const title =
        subject.title + (files.length === 1 && files[0] !== '-' ? `: ${basename(files[0])}` : '');
      await writeReport(flags.report, await reported(), { ...this.running, title, notes });
      note(`Wrote ${flags.report}.`);
    });
  }
}
