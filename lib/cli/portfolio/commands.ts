// What each subcommand of `volgrid portfolio` does.
import { HOLDOUT_OPTIONS } from '../../checking/holdout.js';
import { plural } from '../../plural.js';
import { backtest } from '../../portfolio/book/backtest.js';
import { VALUING_OPTIONS } from '../../portfolio/book/book.js';
import { forecast } from '../../portfolio/book/forecast.js';
import { scenarios } from '../../portfolio/book/scenarios.js';
import { withTodaysRisk } from '../../portfolio/book/today.js';
import { conversionOf } from '../../portfolio/currencies/options.js';
import { fit } from '../../portfolio/fit/fit.js';
import { loadFit } from '../../portfolio/fit/saved.js';
import { update } from '../../portfolio/fit/update.js';
import { daysOf } from '../../portfolio/panel/panel.js';
import { checkOutputs, updating } from '../files.js';
import { usageError, type Action, type Flags } from '../flags.js';
import { pick } from '../options.js';
import { note } from '../output.js';
import { PortfolioSession } from './session.js';

const AHEAD = ['horizon', 'paths', 'seed', 'given'] as const;

async function updateSaved(
  [saved, ...files]: string[],
  flags: Flags,
  isInPlace: boolean,
): Promise<void> {
  checkOutputs([saved], [flags.report]);
  const session = new PortfolioSession(files, flags);
  const old = await loadFit(saved);
  if (isInPlace) session.replaces = old;
  const { panel, reading } = await session.panel({ ...old.reading, ...conversionOf(old.panel) });
  const result = await update(old, panel, session.running);
  result.reading = reading;
  note(
    result === old
      ? 'The fit already has every day of the panel.'
      : `Added ${plural(daysOf(result.panel) - daysOf(old.panel), 'day')}.`,
  );
  if (flags.out === undefined && !flags.json)
    note(`Nothing is saved: add --out ${saved} to keep it.`);
  await session.finish(result);
}

export const COMMANDS: Record<string, Action> = {
  async fit(files, flags) {
    const session = new PortfolioSession(files, flags);
    await session.finish(await session.newFit());
  },

  update: (files, flags) =>
    updating(files[0], flags.out, (isInPlace) => updateSaved(files, flags, isInPlace)),

  async forecast(files, flags) {
    const session = new PortfolioSession(files, flags);
    const [[, positions], ...others] = await session.books();
    if (others.length > 0)
      throw usageError(
        'A forecast is of one book. Give --positions once, with commas between the assets.',
      );
    const options = {
      ...session.running,
      ...pick(flags, ...AHEAD, ...VALUING_OPTIONS, 'levels'),
      positions,
    };
    const ahead = await forecast(await session.savedOrNewFit(), options);
    session.tell(ahead.notes);
    await session.finish(ahead);
  },

  async scenarios(files, flags) {
    const session = new PortfolioSession(files, flags);
    const options = { ...session.running, ...pick(flags, ...AHEAD) };
    await session.finish(await scenarios(await session.savedOrNewFit(), options));
  },

  async backtest(files, flags) {
    const session = new PortfolioSession(files, flags);
    const books = Object.fromEntries(await session.books());
    const { panel } = await session.panel();
    const shared = { ...session.running, seed: flags.seed };
    const options = { ...shared, ...pick(flags, ...HOLDOUT_OPTIONS, ...VALUING_OPTIONS), books };
    const tested = await backtest(panel, options);
    session.tell(Object.values(tested.books).flatMap(({ notes }) => notes));
    await session.finish(tested, () => withTodaysRisk(tested, options, () => fit(panel, shared)));
  },
};
