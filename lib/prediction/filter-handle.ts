// Node frees native memory only between turns of the event loop, so a loop that makes filter after
// filter would hold them all. Within a turn, all but the latest few are put away until next used,
// and hand on their native objects.
import type { NativeFilter } from '../native/binding.js';
import { newFilter } from '../native/jobs.js';
import type { FilterRequest } from '../native/requests.js';

const MOST_IN_A_TURN = 64;
let madeThisTurn: FilterHandle[] = [];

export class FilterHandle {
  private current: NativeFilter | ReturnType<NativeFilter['save']>;

  constructor(private readonly request: FilterRequest) {
    const spare =
      madeThisTurn.length === MOST_IN_A_TURN ? madeThisTurn.shift()?.putAway() : undefined;
    spare?.reset(request);
    this.current = spare ?? newFilter(request);
    if (madeThisTurn.push(this) === 1) setImmediate(() => (madeThisTurn = [])).unref();
  }

  get native(): NativeFilter {
    if ('update' in this.current) return this.current;
    const native = newFilter(this.request);
    native.restore(this.current);
    return (this.current = native);
  }

  private putAway(): NativeFilter {
    const { native } = this;
    this.current = native.save();
    return native;
  }
}
