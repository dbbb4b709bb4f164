// How warnings are made, judged and merged.
import { listOf, notice, oneOf, orAbsent, record, text } from './schema.js';
import { invalid } from './validate.js';
import { WARNING_CODES, type WarningCode } from './warning-codes.js';

/** A doubt bears on the figures in hand. A note is worth knowing, and does not. */
export type Severity = 'doubt' | 'note';

export interface Warning {
  code: WarningCode;
  /** It gives the cause and the remedy. */
  message: string;
  severity: Severity;
  /** The asset that it concerns, whose name also starts the message. */
  asset?: string;
  /** The day that it concerns, or the last of several. */
  date?: string;
}

/** Volatility forgets a day well within this many. */
export const LONG_AGO = 250;

export const doubtIf = (matters: boolean): Severity => (matters ? 'doubt' : 'note');

export function warning(
  code: WarningCode,
  said: string,
  { severity = 'doubt', date }: Partial<Pick<Warning, 'severity' | 'date'>> = {},
): Warning {
  const advice = WARNING_CODES[code]?.advice;
  return { code, message: advice ? `${said} ${advice}` : said, severity, ...(date && { date }) };
}

/** One from an earlier release has no severity. */
export const isDoubt = ({ severity }: Warning): boolean => severity !== 'note';

export const asNote = (own: Warning): Warning => ({ ...own, severity: 'note' });

export const ofAsset = (asset: string, warnings: readonly Warning[]): Warning[] =>
  warnings
    .filter(({ code }) => !WARNING_CODES[code]?.notOfPortfolios)
    .map((own) => {
      const advice = WARNING_CODES[own.code]?.advice;
      const said = advice ? own.message.replace(` ${advice}`, '') : own.message;
      return { ...own, message: `${asset}: ${said}`, asset };
    });

export const introduced = (words: string, warnings: readonly Warning[]): Warning[] =>
  warnings.map((own) => ({ ...own, message: `${words}: ${own.message}` }));

export const WARNING_LIST = listOf((value, path) => {
  notice(value, path);
  record({
    severity: orAbsent(oneOf(['doubt', 'note'])),
    asset: orAbsent(text),
    date: orAbsent(text),
  })(value, path);
});

/** Copies, which have a severity even if they are from an earlier release. */
export function checkWarnings(value: unknown = []): Warning[] {
  try {
    WARNING_LIST(value, 'warnings');
  } catch {
    throw invalid('warnings', 'an array of warnings, as readSeries gives,', value);
  }
  return (value as Warning[]).map((own) => ({ ...own, severity: doubtIf(isDoubt(own)) }));
}

/** A warning with a date is a doubt if that day can still move a forecast of day `first` or later. */
export function judgedByAge(
  warnings: readonly Warning[],
  dates: readonly string[] | null,
  first = dates?.length ?? 0,
): Warning[] {
  if (!dates) return [...warnings];
  const [from, to] = [dates[Math.max(0, first - LONG_AGO)], dates[dates.length - 1]];
  return warnings.map((own) =>
    own.date
      ? { ...own, severity: doubtIf(own.date >= from && own.date.slice(0, to.length) <= to) }
      : own,
  );
}

export const atHorizon = (warnings: readonly Warning[], horizon: number): Warning[] =>
  warnings.map((own) =>
    horizon <= (WARNING_CODES[own.code]?.harmlessUpTo ?? 0) ? asNote(own) : own,
  );

/** Those that outlive an update. */
export const lasting = (warnings: readonly Warning[], keepsDraws: boolean): Warning[] =>
  warnings.flatMap((own) => {
    const lasts = WARNING_CODES[own.code]?.lasts;
    if (lasts === 'asNote') return asNote(own);
    return lasts === 'always' || (lasts === 'withDraws' && keepsDraws) ? own : [];
  });

/** Two fits say the same thing with other figures. A day that the warning outlives is its own subject. */
const topicOf = ({ code, asset, date, message }: Warning): string =>
  [code, asset, WARNING_CODES[code]?.lasts && date, message.replace(/(?<!\w)[\d.]+|\W/g, '')].join(
    '\n',
  );

/** Of many fits, a doubt that fewer than this share raise hardly moves what they come to. */
const NOTABLE_SHARE = 0.1;

/**
 * One warning for each topic, as the last list has it. With a `noun`, the lists are those of several
 * fits, and each warning says how many raised it.
 */
export function merged(lists: readonly (readonly Warning[])[], noun?: string): Warning[] {
  const topics = new Map<string, { latest: Warning; raised: number; doubted: number }>();
  for (const list of lists) {
    for (const [topic, own] of new Map(list.map((each) => [topicOf(each), each]))) {
      const { raised = 0, doubted = 0, latest = own } = topics.get(topic) ?? {};
      topics.set(topic, {
        latest: noun && isDoubt(latest) && !isDoubt(own) ? latest : own,
        raised: raised + 1,
        doubted: doubted + Number(isDoubt(own)),
      });
    }
  }
  return Array.from(topics.values(), ({ latest, raised, doubted }) => {
    if (!noun || lists.length === 1) return latest;
    const name = latest.asset === undefined ? '' : `${latest.asset}: `;
    return {
      ...latest,
      message: `${name}In ${raised} of ${lists.length} ${noun}: ${latest.message.slice(name.length)}`,
      severity: doubtIf(doubted > NOTABLE_SHARE * lists.length),
    };
  });
}
