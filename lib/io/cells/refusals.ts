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
