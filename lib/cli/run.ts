// Runs the command: exit statuses, and errors as one line.
import { CommanderError } from 'commander';
import { VolgridError } from '../errors.js';
import { complain } from './output.js';
import { createProgram } from './program.js';
// Last, since Node must compile afresh any of its own modules that load after a flag has changed.
import './engine-flags.js';

const EXIT = { failed: 1, usage: 2 };

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` has had enough. There may be files still to save, so print() ends the run.
  if (error.code === 'EPIPE') return;
  complain(`cannot write the output: ${error.message}`);
  process.exit(EXIT.failed);
});
// Losing the notes is no reason to lose the work.
process.stderr.on('error', () => undefined);

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
    } else if (error instanceof VolgridError) {
      complain(`${error.code}: ${error.message}`);
      process.exitCode =
        error.code === 'INVALID_OPTION' || error.code === 'INVALID_PARAMETER'
          ? EXIT.usage
          : EXIT.failed;
    } else if (error instanceof Error && 'syscall' in error) {
      complain(`FILE_ERROR: ${error.message}`);
      process.exitCode = EXIT.failed;
    } else {
      throw error;
    }
  });
