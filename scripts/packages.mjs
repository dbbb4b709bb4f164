// Installs system packages for work on a checkout, saying so first.
import { ON_MAC, packagesOf, run, works } from './system.mjs';

/** All talk goes to standard error, which leaves standard output to the task. */
export const say = console.error;
/** @type {import('node:child_process').SpawnSyncOptions} */
export const TO_STDERR = { stdio: ['inherit', 2, 2] };

/** @type {(needs: import('./system.mjs').Need[]) => void} */
export function installMissing(needs) {
  const missing = needs.filter((need) => !need.present());
  if (missing.length === 0) return;
  const names = missing.map(({ name }) => name).join(', ');
  const packages = packagesOf(missing, ON_MAC ? 'brew' : 'apt');
  if (packages.length === 0 || !works(ON_MAC ? 'brew' : 'apt-get', '--version')) {
    say(
      `Missing: ${names}. No apt or Homebrew here has them, so install them by hand and try again.`,
    );
    process.exit(1);
  }
  const apt = [
    ...(process.getuid?.() === 0 ? [] : ['sudo']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
  ];
  const commands = ON_MAC
    ? [['brew', 'install', ...packages]]
    : [
        [...apt, 'update'],
        [...apt, 'install', '-y', '--no-install-recommends', ...packages],
      ];
  say(
    `Missing: ${names}. Installing with:\n${commands.map((words) => `  ${words.join(' ')}`).join('\n')}`,
  );
  for (const [command, ...args] of commands) run(command, args, TO_STDERR);
}
