// The types and the manual's examples, under strict TypeScript in a user's project.
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as api from '../dist/index.js';
import { checkModel, MODEL_NAMES } from '../dist/model/compose.js';
import { node, ROOT, scratch } from './support/common.mjs';
import { blocks, PAGES, WHOLE_PROGRAMS } from './support/manual.mjs';

const file = scratch();

/** What an excerpt takes for granted. */
const GIVEN = `import type * as volgrid from 'volgrid';
declare global {
  ${Object.keys(api)
    .map((name) => `const ${name}: typeof volgrid.${name};`)
    .join('\n')}
  const returns: number[], ranges: number[], monday: boolean[], logVix: number[], dates: string[], path: string;
  const result: volgrid.Fit, yesterday: volgrid.Fit, parameters: volgrid.Parameters;
  const pool: volgrid.Pool, manySeries: volgrid.SeriesToFit[], signal: AbortSignal;
  const onProgress: (progress: volgrid.Progress) => void;
  const writeFile: typeof import('node:fs/promises').writeFile;
  const createService: typeof import('volgrid/server').createService, token: string;
  const app: { use(path: string, listener: import('node:http').RequestListener): void };
  const fastify: import('fastify').FastifyInstance;
  const queue: import('bullmq').Queue, connection: import('bullmq').ConnectionOptions;
}`;

async function compile(name, sources, options) {
  mkdirSync(file(`${name}/node_modules`), { recursive: true });
  symlinkSync(ROOT, file(`${name}/node_modules/volgrid`));
  for (const other of options.types ? [] : ['@types', 'bullmq', 'fastify'])
    symlinkSync(join(ROOT, 'node_modules', other), file(`${name}/node_modules/${other}`));
  for (const [path, code] of Object.entries(sources)) file(`${name}/${path}`, code);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: 'es2022',
    lib: ['es2022'],
    module: 'nodenext',
    types: ['node'],
    ...options,
  };
  file(`${name}/tsconfig.json`, JSON.stringify({ compilerOptions }));
  return node([join(ROOT, 'node_modules/typescript/bin/tsc'), '--project', file(name)]);
}

const PORTFOLIO_GIVEN = `import { backtest, fit, forecast, loadFit, readBook, readPanel, saveFit, scenarios, update } from 'volgrid/portfolio';
  declare global {
    var market: import('volgrid/portfolio').PortfolioFit, panel: import('volgrid/portfolio').Panel;
    var positions: Record<string, number>, events: import('bullmq').QueueEvents;
  }`;
/** The portfolio's calls have the names of one series'. */
const withPortfolio = (code) =>
  /\b(market|panel|readPanel)\b/.test(code) && !code.includes('import ')
    ? `${PORTFOLIO_GIVEN}\n${code.replaceAll('yesterday', 'market')}`
    : code;

const CLEAN = { status: 0, stdout: '', stderr: '' };
const nameOf = (page) => page.replace(/\W/g, '-');

test("a model's name decides its types, and the README and the tutorial compile", async () => {
  cpSync(join(ROOT, 'test/types'), file('whole'), { recursive: true });
  expect(readdirSync(file('whole'))).toContain('consumer.mts');
  const programs = WHOLE_PROGRAMS.map((page) => [
    `${nameOf(page)}.mts`,
    blocks(page, 'js').join('\n'),
  ]);
  const everyModel = MODEL_NAMES.map((name) => {
    const keys = checkModel(name).names.map((key) => `${key}: 0`);
    return `({ ${keys.join()} }) satisfies Record<import('volgrid').ParameterOf<'${name}'>, 0>;`;
  });
  programs.push(['models.mts', everyModel.join('\n')]);
  expect(await compile('whole', Object.fromEntries(programs), {})).toEqual(CLEAN);
});

test('the types need none of Node', async () => {
  const sources = { 'only.mts': "export { fit } from 'volgrid';" };
  expect(await compile('bare', sources, { types: [], lib: ['es2022', 'dom'] })).toEqual(CLEAN);
});

test('every other example in the manual compiles', async () => {
  const excerpts = PAGES.filter((page) => !WHOLE_PROGRAMS.includes(page)).flatMap((page) =>
    [
      ...blocks(page, 'js'),
      ...blocks(page, 'ts').filter((code) => code.startsWith('// Example')),
    ].map((code, k) => [`${nameOf(page)}-${k}.mts`, withPortfolio(code)]),
  );
  expect(excerpts.length).toBeGreaterThan(30);
  const sources = { 'given.d.mts': GIVEN, ...Object.fromEntries(excerpts) };
  expect(await compile('excerpts', sources, { skipLibCheck: true })).toEqual(CLEAN);
});

test('the API reference is up to date, and every type that it mentions is exported', async () => {
  expect(await node(['scripts/reference.mjs', '--check'])).toEqual(CLEAN);
});
