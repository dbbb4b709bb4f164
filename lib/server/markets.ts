// Where each named market is: an ordinary saved fit in the data folder, or the same bytes in memory.
import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, isRegularFile } from '../io/files.js';
import { edgesOf, savedKindOf } from '../io/saved/kinds.js';
import { stampOf } from '../io/write.js';
import { sum } from '../math/statistics.js';
import type { Place } from './market-work.js';
import { Refusal, type Reply } from './replies.js';
import { isName } from './requests.js';

const EXTENSION = '.json';
const HEAD_BYTES = 4096;
/** Of all the markets in memory together. */
const MOST_BYTES = 2 ** 30;

export class Markets {
  /** The last used is last. */
  private readonly held = new Map<
    string,
    { id: string; bytes: SharedArrayBuffer; isTemporary: boolean }
  >();
  private readonly changing = new Map<string, Promise<unknown>>();
  /** Those that are being fitted, and so will need room. */
  private readonly making = new Set<string>();
  /** Whether each file is a market, as of its stamp. */
  private readonly seen = new Map<string, { stamp: string; isMarket: boolean }>();

  constructor(
    private readonly folder: string | undefined,
    private readonly most: number,
  ) {
    try {
      if (folder !== undefined) mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw fileError('write', folder ?? '', error);
    }
  }

  names(): string[] {
    const files =
      this.folder === undefined
        ? []
        : readdirSync(this.folder).filter((file) => file.endsWith(EXTENSION));
    const saved = files
      .map((file) => file.slice(0, -EXTENSION.length))
      .filter((name) => isName(name) && this.savedAt(name));
    return [...new Set([...saved, ...this.held.keys()])].sort();
  }

  placeOf(name: string): Place {
    const [own, path] = [this.held.get(name), this.savedAt(name)];
    if (own) {
      this.held.delete(name);
      this.held.set(name, own);
      return { id: own.id, bytes: own.bytes };
    }
    if (path) return { path };
    throw new Refusal(
      'NOT_FOUND',
      `There is no market called ${name}. Make it with PUT /markets/${name}.`,
    );
  }

  /** Changes to one market take turns. Until one has succeeded, forecasts get the market as it was. */
  inTurn<Value>(name: string, change: () => Value | Promise<Value>): Promise<Value> {
    const done = (this.changing.get(name) ?? Promise.resolve()).then(change);
    const over: Promise<unknown> = done
      .catch(() => undefined)
      .then(() => this.changing.get(name) === over && this.changing.delete(name));
    this.changing.set(name, over);
    return done;
  }

  /** `work` stores its result in the place, or gives it as `saved`. */
  async write(
    name: string,
    wanted: { isNew: boolean; isTemporary: boolean },
    work: (place: Place, nextId: string) => Promise<Reply & { saved?: SharedArrayBuffer }>,
  ): Promise<Reply> {
    const isTemporary = wanted.isNew
      ? wanted.isTemporary
      : this.held.get(name)?.isTemporary === true;
    const id = randomUUID();
    const place = wanted.isNew ? this.newPlace(name, isTemporary) : this.placeOf(name);
    this.making.add(name);
    const { saved, ...reply } = await work(place, id).finally(() => this.making.delete(name));
    if (saved) {
      this.makeRoom(name, saved.byteLength);
      this.held.set(name, { id, bytes: saved, isTemporary });
    } else if (wanted.isNew && reply.status === 200) this.held.delete(name);
    return reply;
  }

  remove(name: string): void {
    const place = this.placeOf(name);
    if ('path' in place) rmSync(place.path, { force: true });
    this.held.delete(name);
    this.seen.delete(name);
  }

  private pathOf(name: string): string | undefined {
    return this.folder === undefined ? undefined : join(this.folder, name + EXTENSION);
  }

  /** The folder may hold other files too. */
  private savedAt(name: string): string | undefined {
    const path = this.pathOf(name);
    if (path === undefined || !isRegularFile(path)) return undefined;
    const stamp = stampOf(path);
    if (this.seen.get(name)?.stamp !== stamp)
      this.seen.set(name, {
        stamp,
        isMarket: savedKindOf(edgesOf(path, HEAD_BYTES)) === 'volgrid-portfolio',
      });
    return this.seen.get(name)?.isMarket ? path : undefined;
  }

  private newPlace(name: string, isTemporary: boolean): Place {
    const path = this.pathOf(name);
    if (path !== undefined && stampOf(path) !== '' && (isTemporary || !this.savedAt(name)))
      throw new Refusal(
        'CONFLICT',
        `The data folder has a file ${name}${EXTENSION} that this would replace or hide. Choose another name.`,
      );
    if (isTemporary && this.held.get(name)?.isTemporary === false)
      throw new Refusal(
        'CONFLICT',
        `A temporary market cannot replace ${name}. Choose another name.`,
      );
    this.makeRoom(name, 0);
    return path === undefined || isTemporary ? { id: '' } : { path };
  }

  /** Temporary markets give way, the least lately used first. */
  private makeRoom(name: string, bytes: number): void {
    const others = (): string[] =>
      [...new Set([...this.names(), ...(bytes > 0 ? [] : this.making)])].filter(
        (other) => other !== name,
      );
    const heldBytes = (): number =>
      sum([...this.held].map(([other, own]) => (other === name ? 0 : own.bytes.byteLength)));
    const isFull = (): boolean =>
      (!this.names().includes(name) && others().length >= this.most) ||
      heldBytes() + bytes > MOST_BYTES;
    for (const [other, { isTemporary }] of this.held)
      if (isTemporary && other !== name && isFull()) this.held.delete(other);
    if (isFull())
      throw new Refusal(
        'CONFLICT',
        `The service holds as many markets as it may: ${this.most}, or 1 GiB in memory. Delete one, or raise maxMarkets.`,
      );
  }
}
