// Which assets watch each other for signs of a storm. Unrelated ones would only dilute the signs.
import { dot } from '../../math/linear.js';
import { largest, sum } from '../../math/statistics.js';
import { pause } from '../../native/control.js';
import { daysPaired, type Pairs } from './pairs.js';

/** Assets that move together. Each one's volatility also follows the recent moves of them all. An unrelated asset is a group by itself. */
export interface Group {
  assets: string[];
  /** 1, or -1 for an asset that moves against the rest. One with 0 watches the group, but does not count in it. */
  signs: number[];
}

/** A correlation counts by what it has beyond this, or beyond this many standard errors. */
const UNRELATED = { correlation: 0.1, errors: 3.5 };
/** Of the largest loading on a group's common factor. */
const MEMBER_SHARE = 0.2;
/** With fewer days, an asset cannot show its relations, so it watches the largest group. */
const FEWEST_DAYS = 100;
const ROUNDS = 40;

/** The first eigenvector of the links among `free`, by power iteration. */
async function loadingsOf(
  links: Float64Array[],
  free: number[],
  strongest: number,
): Promise<Float64Array> {
  let loadings = new Float64Array(links.length);
  loadings[strongest] = 1;
  for (let round = 0; round < ROUNDS; round++) {
    const next = new Float64Array(links.length);
    // The shift keeps a pair from swapping places for ever.
    for (const i of free) next[i] = dot(links[i], loadings) + 0.3 * loadings[i];
    const top = largest(next.map(Math.abs));
    loadings = next.map((value) => value / top);
    await pause((free.length * links.length) / 10);
  }
  return loadings;
}

export async function groupsOf({ assets, columns, correlations }: Pairs): Promise<Group[]> {
  const days = columns.map(daysPaired);
  const links = correlations.map((row, i) =>
    row.map((value, j) => {
      const chance = Math.max(
        UNRELATED.correlation,
        UNRELATED.errors / Math.sqrt(Math.min(days[i], days[j])),
      );
      return i === j ? 0 : Math.sign(value) * Math.max(0, Math.abs(value) - chance);
    }),
  );
  const strengthOf = (i: number, among: number[]): number =>
    sum(among.map((j) => Math.abs(links[i][j])));
  const groups: { members: number[]; signs: number[] }[] = [];
  let free = [...assets.keys()].filter((i) => links[i].some(Boolean));
  for (;;) {
    const strengths = free.map((i) => strengthOf(i, free));
    if (!(largest(strengths) > UNRELATED.correlation / 2)) break;
    const loadings = await loadingsOf(links, free, free[strengths.indexOf(largest(strengths))]);
    const members = free.filter((i) => Math.abs(loadings[i]) >= MEMBER_SHARE);
    const majority = Math.sign(sum(members.map((i) => loadings[i]))) || 1;
    if (members.length > 1)
      groups.push({ members, signs: members.map((i) => majority * Math.sign(loadings[i])) });
    free = free.filter((i) => !members.includes(i));
  }
  const found = groups.map(({ members, signs }) => ({
    assets: members.map((i) => assets[i]),
    signs,
  }));
  const grouped = new Set(groups.flatMap(({ members }) => members));
  assets.forEach((asset, i) => {
    if (grouped.has(i)) return;
    const ties = groups.map(({ members }) =>
      days[i] < FEWEST_DAYS ? members.length : strengthOf(i, members),
    );
    if (!(largest(ties) > UNRELATED.correlation / 2)) {
      if (assets.length > 1) found.push({ assets: [asset], signs: [1] });
      return;
    }
    const group = found[ties.indexOf(largest(ties))];
    group.assets.push(asset);
    group.signs.push(0);
  });
  return found;
}
