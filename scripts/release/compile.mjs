// Makes one build, compiling only what has changed.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { ROOT, runAll } from '../system.mjs';
import { WORK } from './downloads.mjs';
import { GSL, GSL_INCLUDE, GSL_SOURCES } from './gsl.mjs';
import { TARGETS } from './targets.mjs';

/** @type {(words: string[], files: string[]) => string} */
function digest(words, files) {
  const hash = createHash('sha256').update(JSON.stringify(words));
  for (const file of files) hash.update(readFileSync(resolve(ROOT, file)));
  return hash.digest('hex');
}

/** @type {(name: string) => Promise<string>} Gives the path of what it made. */
export async function compile(name) {
  const folder = join(WORK, name);
  mkdirSync(folder, { recursive: true });
  const { sources, compileC, compile, link, libraries, env } = TARGETS[name].recipe(folder);
  /** @type {(source: string) => string} */
  const objectOf = (source) => join(folder, `${source.replaceAll('/', '-')}.o`);
  const product = join(folder, TARGETS[name].file);
  // GSL's messages name its files, which would give away this checkout's path.
  const gsl = ['-O2', '-w', `-I${GSL}`, `-ffile-prefix-map=${WORK}/=`];
  // Each ends with its source, -o and its object.
  const steps = [
    ...sources.map((source) => [
      ...compile,
      '-isystem',
      GSL_INCLUDE,
      '-c',
      source,
      '-o',
      objectOf(source),
    ]),
    ...GSL_SOURCES.map((source) => [
      ...compileC,
      `-I${GSL_INCLUDE}`,
      ...gsl,
      '-c',
      source,
      '-o',
      objectOf(relative(WORK, source)),
    ]),
  ];
  const linking = [
    ...link,
    ...steps.map((step) => step[step.length - 1]),
    ...libraries,
    '-o',
    product,
  ];

  const headers = readdirSync(join(ROOT, 'native'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.h'))
    .map((file) => `native/${file}`);
  const shared = digest([], ['package-lock.json', ...headers.sort()]);
  // Beforehand, in case a file is edited while it compiles.
  const keys = new Map(
    steps.map((step) => [step, digest([shared, ...step], [step[step.length - 3]])]),
  );
  /** @type {(step: string[]) => string} */
  const recordOf = (step) => `${step[step.length - 1]}.made-from`;
  const due = steps.filter(
    (step) =>
      !existsSync(recordOf(step)) || readFileSync(recordOf(step), 'utf8') !== keys.get(step),
  );
  for (const step of due) rmSync(recordOf(step), { force: true });

  console.error(`Building for ${name}...`);
  // The copies of the kernel take longest, so they start first.
  due.sort(
    (a, b) =>
      Number(b.join().includes('native/targets/')) - Number(a.join().includes('native/targets/')),
  );
  if (!(await runAll(due, env))) process.exit(1);
  for (const step of due) writeFileSync(recordOf(step), keys.get(step) ?? '');
  if (!(await runAll([linking], env))) process.exit(1);
  return product;
}
