// Shows a refusal, with buttons or a field for whatever would settle it.
import { useToken, type Failure } from './client.js';
import { byId, made } from './dom.js';
import { choose, state } from './state.js';

/** For choices that do not explain themselves, by option and value. */
const LABELS: Record<string, string> = {
  'units=percent': 'The returns are percent',
  'units=decimal': 'The returns are decimal',
  'unknown=skip': 'Go on without them',
  'decimal=.': 'The point is the decimal mark',
  'decimal=,': 'The comma is the decimal mark',
  'dateOrder=dmy': 'The day comes first',
  'dateOrder=mdy': 'The month comes first',
  'dateOrder=ymd': 'The year comes first',
};

/** The page has its own fields for the command's flags. */
export const withoutFlags = (text: string): string => text.replace(/ \(--[^)]*\)/g, '');

function fieldFor(label: string, take: (value: string) => void, type = 'text'): Node {
  const input = made('input', { type });
  const form = made('form', {}, made('label', {}, label, input), made('button', {}, 'Go on'));
  form.onsubmit = (event) => {
    event.preventDefault();
    take(input.value.trim());
  };
  return form;
}

function remediesFor(
  { code, option, choices = [], file = 'prices' }: Failure,
  retry: () => void,
): Node[] {
  const take = (value: string): void => {
    if (option === undefined) useToken(value);
    else if (option === 'unknown') state.unknown = value;
    else choose(file, option, value);
    retry();
  };
  if (code === 'UNAUTHORIZED') return [fieldFor('Token', take, 'password')];
  if (option === undefined || option === 'rates') return [];
  if (choices.length === 0) return [fieldFor(option, take)];
  return choices.map((value) =>
    made(
      'button',
      { onclick: () => take(value) },
      LABELS[`${option}=${value}`] ?? value.replace(/^\d+$/, 'Column $&'),
    ),
  );
}

export function showFailure(failure: Failure, retry: () => void): void {
  const { code, message, option, choices = [], file } = failure;
  const remedies = remediesFor(failure, retry);
  // Its last sentence tells a programmer what such buttons do.
  const isLabelled = `${option}=${choices[0]}` in LABELS;
  const said = withoutFlags(isLabelled ? message.slice(0, message.lastIndexOf('. ') + 1) : message);
  const text = !code
    ? 'The service did not answer. Check that it is running, and try again.'
    : file
      ? `The ${file}: ${said}`
      : said;
  byId<HTMLDetailsElement>('reading').open ||=
    !!code && remedies.length === 0 && !!(file ?? option);
  byId('problem').replaceChildren(made('p', {}, text), ...remedies);
  byId('problem').hidden = false;
  byId('problem').querySelector<HTMLElement>('button, input')?.focus();
}
