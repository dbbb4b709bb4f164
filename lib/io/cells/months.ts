// Month names, from the runtime's own locale data.
const ENGLISH =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const LOCALES = ['de', 'fr', 'es', 'pt', 'it', 'nl', 'sv', 'da', 'pl', 'tr', 'ru'];

export function plainLetters(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
}

let foreign: Map<string, number> | undefined;

/** Built on first need: loading the locales takes longer than reading most files. */
function foreignMonths(): Map<string, number> {
  if (foreign) return foreign;
  // Excel's German March is in no locale.
  foreign = new Map([['mrz', 3]]);
  for (const locale of LOCALES) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(locale, { day: 'numeric', month, timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) {
        const part = format
          .formatToParts(Date.UTC(2021, index, 15))
          .find(({ type }) => type === 'month');
        foreign.set(plainLetters(part?.value ?? '').replace('.', ''), index + 1);
      }
    }
  }
  return foreign;
}

/** From 1 to 12, or 0 if none of the words is a month. The last wins: "mar" is also a weekday. */
export function monthAmong(words: readonly string[]): number {
  const plain = words.map(plainLetters).filter((word) => word.length >= 3);
  const find = (month: (word: string) => number): number => plain.map(month).findLast(Boolean) ?? 0;
  const english = (word: string): number => ENGLISH.findIndex((name) => name.startsWith(word)) + 1;
  const last = plain.at(-1);
  if (last === undefined) return 0;
  return english(last) || find((word) => english(word) || (foreignMonths().get(word) ?? 0));
}
