import { VolgridError } from '../../errors.js';

export function badFile(message: string): VolgridError {
  return new VolgridError('BAD_FILE', message);
}

/** The error for a file with more than one reading. It names the option that settles it, in both spellings. */
export function ambiguous(cause: string, option: string, values: string): VolgridError {
  const flag = option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return new VolgridError(
    'AMBIGUOUS_FILE',
    `${cause} Set the ${option} option (--${flag}) to ${values}.`,
  );
}

/** From such an error's message: its option, and any values that it offers. */
export function choiceIn(message: string): { option: string; choices: string[] } | undefined {
  const [, option, values] = / Set the (\w+) option \(--[\w-]+\) to (.*)$/.exec(message) ?? [];
  if (option === undefined) return undefined;
  // A column without a name is offered by its number.
  const offered = values.matchAll(/(\d+) \(starts "(?:[^"\\]|\\.)*"\)|("(?:[^"\\]|\\.)*")/g);
  return {
    option,
    choices: Array.from(offered, ([, number, quoted]) => number ?? (JSON.parse(quoted) as string)),
  };
}
