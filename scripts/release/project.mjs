// A user's project outside the checkout, with the package installed and the checks copied in.
import { spawnSync } from 'node:child_process';
import {
  closeSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { PRICES, ROOT } from '../system.mjs';

const PROJECTS = mkdtempSync(join(tmpdir(), 'volgrid release-'));
process.on('exit', () => rmSync(PROJECTS, { recursive: true, force: true }));

const COPIED = {
  [PRICES]: 'prices.csv',
  'test/fixtures': 'fixtures',
  'scripts/oracle': 'oracle',
  'scripts/release/consumer': 'release/consumer',
};
/** Only a guard against a hang, and long enough for an emulator. */
const TIMEOUT_MS = 30 * 60_000;
/** What `npm run` adds would steer the project's own package manager. */
const OWN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(VOLGRID_|npm_(package|lifecycle|command|config_(local_)?prefix|config_user_agent))/.test(
        name,
      ),
  ),
);

export class Project {
  /** @param {string} name */
  constructor(name) {
    this.folder = join(PROJECTS, name);
    mkdirSync(this.folder);
    writeFileSync(this.path('package.json'), '{ "name": "user", "private": true }');
    for (const [from, to] of Object.entries(COPIED))
      cpSync(resolve(ROOT, from), this.path(to), { recursive: true });
  }

  /** @param {string} name */
  path(name) {
    return join(this.folder, name);
  }

  /**
   * Throws if it fails. Its streams are files, since Wine's Node cannot use a pipe.
   * @param {string[]} command
   * @param {NodeJS.ProcessEnv} [env]
   */
  run([program, ...args], env = {}) {
    const stdio = [
      openSync(this.path('package.json'), 'r'),
      openSync(this.path('stdout'), 'w'),
      openSync(this.path('stderr'), 'w'),
    ];
    const { status, signal, error } = spawnSync(program, args, {
      cwd: this.folder,
      env: { ...OWN_ENV, ...env },
      stdio,
      timeout: TIMEOUT_MS,
    });
    stdio.forEach((descriptor) => closeSync(descriptor));
    const [stdout, stderr] = ['stdout', 'stderr'].map((name) =>
      readFileSync(this.path(name), 'utf8'),
    );
    if (status === 0) return { stdout, stderr };
    throw new Error(
      `${program} ${args.join(' ')} ended with ${error?.message ?? signal ?? status}\n${stdout}${stderr}`,
    );
  }

  /**
   * Runs a script of consumer/, and gives what it reports.
   * @param {string[]} runtime
   * @param {string[]} words its name and arguments
   * @param {NodeJS.ProcessEnv} [env]
   */
  check(runtime, [name, ...args], env) {
    const { stdout, stderr } = this.run([...runtime, `release/consumer/${name}.mjs`, ...args], env);
    return { ...JSON.parse(stdout), stderr };
  }
}
