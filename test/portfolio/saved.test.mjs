import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  copyFileSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fit, forecast, loadFit, saveFit, update } from '../../dist/portfolio/index.js';
import { disturbUpdates } from '../../scripts/soak/updates.mjs';
import {
  COMMAND,
  expectNear,
  expectRefusal,
  fixture,
  node,
  ROOT,
  scratch,
  volgrid,
} from '../support/common.mjs';
import {
  closedOn,
  mapped,
  simulatedPanel,
  sliced,
  wideFile,
  withColumns,
} from '../support/panels.mjs';

const file = scratch();
const stored = (name) => join(ROOT, 'test/fixtures', name);
const plain = simulatedPanel(4, 2500, 7);
const { A1, A2, A3, A4 } = plain.returns;
const panel = {
  ...withColumns(plain, {
    A3: A3.map((y, day) => (day < 900 ? NaN : y)),
    A4: closedOn(A4, (day) => day % 31 === 4 || (day > 700 && day < 720)),
    fund: A1.map((y, day) => 2 * y + A2[(day + 900) % 2500] / 50),
    twin: A2,
    cash: A1.map(() => 0),
  }),
  ranges: { A1: A1.map((y, day) => (day === 80 ? 0 : Math.abs(y) + Math.abs(A3[day]) / 2 + 0.3)) },
};
const early = await fit(sliced(panel, 0, 2495));
const riskOf = async (market, positions = { A1: 100, A2: 50, A4: -30 }) =>
  (await forecast(market, { positions, horizon: 1, levels: [0.01] })).steps[0].risk[0].valueAtRisk;

test('a fit comes back whole, from under 30 bytes for each asset and day', async () => {
  expect(early.ties.map((tie) => tie.fit === null).sort()).toEqual([false, true]);
  for (const market of [early, await update(early, panel)]) {
    await saveFit(file('market.json'), market);
    const loaded = await loadFit(file('market.json'));
    expect(JSON.stringify(loaded) === JSON.stringify(market)).toBe(true);
    expect(await riskOf(loaded)).toBe(await riskOf(market));
    expect(statSync(file('market.json')).size / (7 * 2500)).toBeLessThan(30);
  }
});

test('format 1 opens with the risk that it had, and is saved again whole', async () => {
  const loaded = await loadFit(stored('portfolio-v1.json'));
  expect(loaded).toMatchObject(fixture('portfolio-v1.json').fit);
  expectNear((await riskOf(loaded)) / 3.4426, 1, 0.001);
  await saveFit(file('again.json'), loaded);
  expect(await loadFit(file('again.json'))).toEqual(loaded);
});

test('format 2 opens with the columns that its fits were made from', async () => {
  const { fits, ties } = await loadFit(stored('portfolio-v2.json'));
  const lastDays = ({ series }) =>
    [series.returns, ...Object.values(series.regressors.variance)].map((column) => column.at(-1));
  const found = [...Object.values(fits), ties[0].fit].flatMap(lastDays);
  fixture('portfolio-v2.columns.json').forEach((value, k) => expectNear(found[k], value, 1e-12));
});

const setPair = (square, value) => (square[1] = square[3] = value);
test.each([
  [1, (saved) => (saved.version = 3), /version 3.*Upgrade/],
  [1, ({ fit }) => fit.copula.slow.pop(), /copula\.slow.*damaged/],
  [1, ({ fit }) => (fit.copula.parameters.nu = null), /nu.*damaged/],
  [1, ({ fit }) => delete fit.fits.A2, /fits\.A2/],
  [1, ({ fit }) => (fit.fits.A2.estimate.phi = 7), /phi.*A2/],
  [1, ({ fit }) => (fit.panel.returns.A1[5] = 9), /A1 is not of the panel/],
  [1, ({ fit }) => setPair(fit.copula.slow, -8), /possible together.*slow/],
  [1, ({ fit }) => (fit.copula.longRun[1] = 0), /possible together.*longRun/],
  [
    1,
    ({ fit }) => (fit.copula.longRun = [1, 0.9, 0.9, 0.9, 1, -0.9, 0.9, -0.9, 1]),
    /possible together/,
  ],
  [1, ({ fit }) => fit.copula.axis.fill(0), /length of fit\.copula\.axis/],
  [1, ({ fit }) => fit.assets.reverse(), /each once and in its order/],
  [1, ({ fit }) => (fit.assets[1] = fit.assets[0]), /each once and in its order/],
  [2, ({ fit }) => fit.assets.reverse(), /1 numbers in Base64 for the row of fund/],
  [2, ({ fit }) => (fit.assets[1].name = 'A1'), /twice/],
  [2, ({ fit }) => (fit.assets[0].returns = fit.assets[0].returns.slice(32)), /returns\.A1/],
  [2, ({ fit }) => fit.assets.forEach(({ copula }) => (copula.axis = 0)), /axis/],
  [2, ({ fit }) => (fit.assets[0].fit.days = 1e9), /A1\.days/],
  [2, ({ fit }) => (fit.ties[0].from = 1e9), /ties\[0\]/],
  [2, ({ fit }) => (fit.assets[0].fit.series.regressors = 7), /damaged/],
])('format %i is refused with damage %#', (version, damage, mentions) => {
  const saved = fixture(`portfolio-v${version}.json`);
  damage(saved);
  return expectRefusal(
    () => loadFit(file('bad.json', JSON.stringify(saved))),
    'INVALID_FIT',
    mentions,
  );
});

test('the command opens and replaces a fit that is larger than any file of prices may be', async () => {
  const text = readFileSync(stored('portfolio-v1.json'));
  const descriptor = openSync(file('large.json'), 'w');
  writeSync(descriptor, text);
  writeSync(descriptor, Buffer.alloc(2 ** 28, ' '));
  closeSync(descriptor);
  const run = (...args) => volgrid(['portfolio', ...args]);
  expect(
    (await run('forecast', file('large.json'), '--positions', 'A1=1', '--horizon', '1')).status,
  ).toBe(0);
  const returns = file('short.csv', wideFile(plain.dates.slice(0, 60), { A1 }));
  expect((await run('fit', returns, '--out', file('large.json'))).stderr).toContain('Wrote');
});

test('under a small heap, each call finishes or is refused', async () => {
  await saveFit(file('small.json'), early);
  const script = `
    const portfolio = require('./dist/portfolio/index.js');
    const outcome = (call) => call().then(() => 'done', (error) => error.code);
    import('./scripts/portfolios/simulated.mjs').then(async ({ simulatedPanel }) => {
      const market = await portfolio.loadFit(${JSON.stringify(file('small.json'))});
      const wide = { ...simulatedPanel(1000, 2500, 1), dates: market.panel.dates.concat(${JSON.stringify(plain.dates.slice(2495))}) };
      delete wide.returns.A3, delete wide.returns.A4;
      wide.assets = wide.assets.slice(10);
      console.log(
        await outcome(() => portfolio.saveFit(${JSON.stringify(file('copy.json'))}, market)),
        await outcome(() => portfolio.fit(wide)),
        await outcome(() => portfolio.update(market, wide)),
        await outcome(() => portfolio.backtest(wide, { books: { one: { A20: 1 } } })),
        await outcome(() => portfolio.loadFit(${JSON.stringify(file('padded.json', `{${' '.repeat(3e7)}}`))})),
      );
    });`;
  expect(await node(['--max-old-space-size=48', '--eval', script])).toEqual({
    status: 0,
    stdout: `done${' LIMIT_EXCEEDED'.repeat(4)}\n`,
    stderr: '',
  });
});

describe('no saved day is lost', async () => {
  const small = sliced({ ...plain, assets: ['A1', 'A2'], returns: { A1, A2 } }, 0, 310);
  const returns = file(
    'returns.csv',
    wideFile(
      small.dates,
      mapped(small.returns, (column) => [...column]),
    ),
  );
  await saveFit(file('start.json'), await fit(sliced(small, 0, 300)));
  const fresh = (folder) => {
    mkdirSync(file(folder));
    copyFileSync(file('start.json'), file(`${folder}/market.json`));
    return file(`${folder}/market.json`);
  };
  const upTo = (saved, day) => [
    'portfolio',
    'update',
    saved,
    returns,
    '--units',
    'percent',
    '--until',
    small.dates[day],
    '--out',
    saved,
  ];
  // It stops at the worst moment: after it has confirmed the file, and before it replaces it.
  const stopping = file(
    'stop.cjs',
    `const files = require('fs/promises'), { rename } = files;
    files.rename = (...args) => { files.rename = rename; process.send('stopping', () => process.kill(process.pid, 'SIGSTOP')); return new Promise((resolve) => process.once('message', resolve)).then(() => (process.disconnect(), rename(...args))); };`,
  );
  async function stopped(args) {
    const child = spawn(process.execPath, ['--require', stopping, COMMAND, ...args], {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    await once(child, 'message');
    return child;
  }

  test('to an update that wakes from a pause', async () => {
    const saved = fresh('paused');
    const sleeper = await stopped(upTo(saved, 302));
    expect((await volgrid(upTo(saved, 305))).status).toBe(0);
    sleeper.kill('SIGCONT');
    sleeper.send('go on');
    expect((await sleeper.stderr.toArray()).join('')).toMatch(
      /starts again.*already has every day/s,
    );
    expect((await loadFit(saved)).panel.dates.at(-1)).toBe(small.dates[305]);
  });

  test("and a killed save's temporary file goes with the next save in its folder", async () => {
    const victim = await stopped(upTo(fresh('killed'), 302));
    victim.kill('SIGKILL');
    await once(victim, 'exit');
    expect(readdirSync(file('killed'))).toHaveLength(2);
    await saveFit(file('killed/other.json'), early);
    expect(readdirSync(file('killed'))).toEqual(['market.json', 'other.json']);
  });

  test.each(['renamed', 'linked'])(
    'by a program that says which fit it replaces, in a %s file',
    async (kind) => {
      const saved = fresh(kind);
      if (kind === 'linked') linkSync(saved, file('linked/alias.json'));
      const old = await loadFit(saved);
      const updates = await Promise.all(
        [302, 304, 306].map((end) => update(old, sliced(small, 0, end))),
      );
      const outcomes = await Promise.all(
        updates.map((own) => saveFit(saved, own, { replaces: old }).catch(({ code }) => code)),
      );
      expect(outcomes.filter(Boolean)).toEqual(['FILE_CHANGED', 'FILE_CHANGED']);
      const winner = updates[outcomes.indexOf(undefined)];
      expect((await loadFit(saved)).panel.dates).toEqual(winner.panel.dates);
      await saveFit(saved, updates[2], { replaces: winner });
      await expectRefusal(
        () => saveFit(saved, old, { replaces: structuredClone(old) }),
        'INVALID_OPTION',
        /replaces/,
      );
    },
  );

  test('to updates that are killed, paused or raced at random', async () => {
    const { saved, lost, leftOver } = await disturbUpdates(6, 1);
    expect([saved > 0, lost, leftOver]).toEqual([true, 0, []]);
  });
});
