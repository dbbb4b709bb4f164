import { VolgridError } from '../../errors.js';

export function badFile(message: string): VolgridError {
  return new VolgridError('BAD_FILE', message);
}

/**
 * The error for a file with more than one reading. It names the option that settles it, in both spellings.
 * `wanted` says what to set that to, if a plain list of the choices would not.
 */
export function ambiguous(
  cause: string,
  option: string,
  choices: string[],
  wanted = choices
    .map((choice) => `"${choice}"`)
    .join(', ')
    .replace(/, ("[^"]*")$/, ' or $1'),
): VolgridError {
  const flag = option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return new VolgridError(
    'AMBIGUOUS_FILE',
    `${cause} Set the ${option} option (--${flag}) to ${wanted}.`,
    { option, choices },
  );
}
