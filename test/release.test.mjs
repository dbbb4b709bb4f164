// What each release offers has to keep working. A later one may add to it, but may not rename or
// drop anything, or reorder a CSV. The fixtures were written by the releases, and are never regenerated.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { beforeAll, describe, expect, test } from 'vitest';
import { createFilter, forecast, loadFit, toCsv, writeReport } from '../dist/index.js';
import * as portfolio from '../dist/portfolio/index.js';
import { expectNear, fixture, ROOT, scratch, volgrid } from './support/common.mjs';
import { longFile } from './support/survey-portfolio.mjs';
import * as survey from './support/survey.mjs';

const RELEASES = ['0.1.0', '0.2.0', '0.3.0'].map((version) => ({
  version,
  ...fixture(`release-${version}.json`),
}));
const file = scratch();

function expectNoneLost(now, then) {
  for (const [name, list] of Object.entries(then))
    expect
      .soft(
        list.filter((item) => !now[name]?.includes(item)),
        name,
      )
      .toEqual([]);
}

/** Lists keep their length, objects may gain keys, and numbers hold to 1e-9. */
function expectKept(now, then, path = '') {
  if (typeof then === 'number') return expectNear(now, then, 1e-9, path);
  if (typeof then !== 'object' || then === null) return expect(now, path).toBe(then);
  if (Array.isArray(then)) expect(now, path).toHaveLength(then.length);
  for (const [key, value] of Object.entries(then)) expectKept(now?.[key], value, `${path}/${key}`);
}

test.each([
  ['export, type, error code and warning code', 'names'],
  ['argument and flag', 'flags'],
  ['option', 'options'],
])('every %s remains', async (_, part) => {
  const now = await survey[part](file);
  for (const release of RELEASES) expectNoneLost(now, release[part]);
});

test.each(['defaults', 'simulations'])('the %s are the same', async (part) => {
  const now = await survey[part](file);
  for (const release of RELEASES) expectKept(now, release[part], release.version);
});

describe('results', () => {
  let now;
  beforeAll(async () => {
    now = await survey.results(file);
  });

  test.each(RELEASES)('keep the fields and members of $version', ({ fields, members }) => {
    for (const [name, then] of Object.entries(fields)) {
      // A field that was null tells nothing of its kind.
      const changed = Object.entries(then).filter(([path, kind]) =>
        kind === null ? !(path in now.fields[name]) : now.fields[name][path] !== kind,
      );
      expect.soft(changed, name).toEqual([]);
    }
    expect(now.members).toMatchObject(members);
  });

  test.each(RELEASES)('have CSV that starts as it did in $version', ({ columns }) => {
    for (const [name, then] of Object.entries(columns))
      expect.soft(now.columns[name].slice(0, then.length), name).toEqual(then);
  });
});

test.each(Object.entries(fixture('saved-0.2.0/figures.json')))(
  'a fit and a filter state of %s from 0.2.0 open whole, and forecast as they did',
  async (model, then) => {
    const name = `saved-0.2.0/${model}`;
    const loaded = await loadFit(join(ROOT, `test/fixtures/${name}.fit.json`));
    expect(loaded).toMatchObject(fixture(`${name}.fit.json`).fit);
    const { steps } = await forecast(loaded, { horizon: 1 });
    expectNear(steps[0].daily.risk[0].valueAtRisk, then.forecast, 0.001);
    const live = createFilter(fixture(`${name}.filter.json`));
    expectNear(live.valueAtRisk(0.01), then.filter[0], 1e-6);
    live.update(0.4, { range: 1.1 });
    expectNear(live.valueAtRisk(0.01), then.filter[1], 1e-6);
  },
);

describe('a portfolio from 0.3.0', async () => {
  const loaded = await portfolio.loadFit(join(ROOT, 'test/fixtures/saved-0.3.0/portfolio.json'));
  const then = fixture('saved-0.3.0/figures.json');

  test('opens whole', () => {
    expect(loaded).toMatchObject(fixture('saved-0.3.0/portfolio.json').fit);
  });

  // Another instruction set rounds otherwise, which moves a path's rank now and then.
  test('forecasts as it did', async () => {
    const { steps } = await portfolio.forecast(loaded, then.options);
    // That release took each mean as known. Its error adds to the variance of later steps.
    const days = loaded.panel.dates.length;
    then.valueAtRisk.forEach((value, step) =>
      expectNear(steps[step].risk[0].valueAtRisk / value / Math.sqrt(1 + step / days), 1, 0.001),
    );
  });

  test('takes new days', async () => {
    const { panel } = await portfolio.update(loaded, await portfolio.readPanel(longFile(240)));
    expect(panel.dates).toHaveLength(239);
  });
});

test.each(
  ['0.2.0', '0.3.0'].flatMap((version) =>
    Object.entries(fixture(`saved-${version}/printed.json`)).map(([kind, printed]) => [
      kind,
      version,
      printed,
    ]),
  ),
)('the %s that %s printed gives its CSV and a report', async (kind, _, { result, csv }) => {
  const rows = toCsv(result).split('\n');
  expect(csv.split('\n').filter((row, k) => !rows[k].startsWith(row))).toEqual([]);
  if (kind === 'simulation') return;
  await writeReport(file('printed.html'), result);
  expect(readFileSync(file('printed.html'), 'utf8')).toContain('<section>');
});

const BATCHES = RELEASES.flatMap(({ version, batches }) =>
  Object.entries(batches).map(([name, flags]) => [name, version, flags]),
);

// A row's key digests the options, and the file's name and bytes.
describe.each(BATCHES)('--resume on %s from %s', (name, version, flags) => {
  const folder = scratch();
  const original = (each) => join(ROOT, `test/fixtures/batch-${version}`, each);

  function rowsOf(path) {
    const text = readFileSync(path, 'utf8').trimEnd();
    if (name.endsWith('.jsonl')) return text.split('\n').map((line) => JSON.parse(line));
    const { data, errors } = Papa.parse(text, { header: true });
    expect(errors).toEqual([]);
    return data;
  }

  test('treats its rows as done, and adds a new series after them', async () => {
    copyFileSync(original(name), folder(name));
    for (const copy of ['series.csv', 'more.csv'])
      copyFileSync(original('series.csv'), folder(copy));
    const args = ['fit', 'series.csv', 'more.csv', ...flags, '--out', name, '--resume'];
    const { status, stderr } = await volgrid(args, { cwd: folder('') });
    expect(status, stderr).toBe(0);

    const then = rowsOf(original(name));
    expect(stderr).toContain(`${then.length} already done`);
    const added = then.map(() => ({ file: 'more.csv', status: 'ok' }));
    expect(rowsOf(folder(name))).toMatchObject([...then, ...added]);
  });
});
