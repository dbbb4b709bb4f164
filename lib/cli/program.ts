// Builds the command line from its definitions. Each command's code is loaded only when it runs.
/* eslint-disable @typescript-eslint/no-require-imports -- import() would start the slower ES module loader */
import { Command, CommanderError } from 'commander';
import { messageOf } from '../errors.js';
import { VERSION } from '../native/home.js';
import { describeBuild } from '../native/machine.js';
import { seriesDefinitions } from './definitions.js';
import type { Action, Definition } from './flags.js';
import { complain } from './output.js';
import { filesNamedBy } from './patterns.js';
import { portfolioDefinitions } from './portfolio/definitions.js';

const MODEL_HELP = `
A model's name, such as svc-t-skew-lev:
  sv, svc, svm   the mean: none, a constant, or one that follows the variance too
  n, t, s, vg    the errors: normal, or heavy-tailed (Student-t, slash, variance gamma)
  -skew          falls and rises may differ in size
  -lev           falls may raise volatility more than rises do
  -slow, -range  it also follows recent returns, or recent highs and lows`;

/** The number has the first line to itself, for scripts. */
function printVersion(): never {
  console.log(VERSION);
  try {
    console.log(`build: ${describeBuild()}`);
  } catch (error) {
    console.log('build: none');
    complain(messageOf(error));
  }
  throw new CommanderError(0, 'commander.version', VERSION);
}

function addCommands(
  parent: Command,
  called: string,
  all: Definition[],
  actionOf: (name: string) => Action,
): void {
  for (const { name, summary, operands = [], options, example } of all) {
    const command = parent
      .command(name)
      .description(summary)
      .addHelpText('after', `\nExample:\n  ${called} ${name} ${example}`);
    if (options.some(({ long }) => long?.startsWith('--model')))
      command.addHelpText('after', MODEL_HELP);
    for (const operand of operands) command.argument(...operand);
    for (const option of options) command.addOption(option);
    command.action(() => {
      const takesMany = command.registeredArguments.at(-1)?.variadic === true;
      const files = command.args.flatMap((operand) => filesNamedBy(operand, takesMany));
      return actionOf(name)(files, command.opts());
    });
  }
}

export function createProgram(): Command {
  const program = new Command('volgrid')
    .description(
      'Bayesian stochastic volatility: posteriors, volatility paths, forecasts and backtests.',
    )
    .option('-V, --version', 'output the version number, and the build in use')
    .on('option:version', printVersion)
    .addHelpText(
      'after',
      '\nTo start:\n  volgrid forecast prices.csv --model auto --position 1000000\n  volgrid portfolio forecast prices.csv --positions KO=2e6,IBM=-5e5',
    )
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();
  addCommands(
    program,
    'volgrid',
    seriesDefinitions(),
    (name) => (require(`./commands/${name}.js`) as { run: Action }).run,
  );
  addCommands(
    program
      .command('portfolio')
      .description('the risk of a book of many assets')
      .addHelpText(
        'after',
        '\nExample:\n  volgrid portfolio forecast prices.csv --positions book.csv',
      ),
    'volgrid portfolio',
    portfolioDefinitions(),
    (name) =>
      (require('./portfolio/commands.js') as { COMMANDS: Record<string, Action> }).COMMANDS[name],
  );
  return program;
}
