// The WebAssembly build, behind the same names as an addon. native/wasm/exports.cc is the other side.
import type { Binding, NativeFilter } from './binding.js';
import type { FilterRequest } from './requests.js';
import { Host } from './wasm-host.js';

type Exports = Record<string, (...numbers: number[]) => number> & { memory: Host['memory'] };

/** What is used of it: TypeScript has its types only beside the browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

/** WASI's error number for a file that is not open. */
const BAD_DESCRIPTOR = 8;

/** The C library is linked with these, though nothing here writes or exits. */
const SYSTEM = {
  env: { emscripten_notify_memory_growth: () => undefined },
  wasi_snapshot_preview1: {
    fd_write: () => BAD_DESCRIPTOR,
    fd_seek: () => BAD_DESCRIPTOR,
    fd_close: () => BAD_DESCRIPTOR,
    proc_exit: (): never => {
      throw new Error('WebAssembly gave up');
    },
  },
};

function filterClass(host: Host, wasm: Exports): Binding['Filter'] {
  const leftBehind = new FinalizationRegistry<{ pointer: number }>(({ pointer }) =>
    wasm.deleteFilter(pointer),
  );

  return class implements NativeFilter {
    private readonly held = { pointer: 0 };
    /** Never written, so it takes no memory. Without it, V8 would see a tiny object and be in no hurry to collect it. */
    weight: ArrayBuffer;

    constructor(request: FilterRequest) {
      this.reset(request);
      this.weight = new ArrayBuffer(wasm.filterBytes(this.held.pointer));
      leftBehind.register(this, this.held);
    }

    private call<Output>(name: string, x = 0, y = 0, request?: object): Output {
      return host.call(() => wasm[name](this.held.pointer, x, y), { request });
    }

    reset(request: FilterRequest): void {
      const pointer = host.call<number>(wasm.newFilter, { request });
      wasm.deleteFilter(this.held.pointer);
      this.held.pointer = pointer;
    }

    expect: NativeFilter['expect'] = (mean, logVariance) => this.call('expect', mean, logVariance);
    update: NativeFilter['update'] = (y) => this.call('update', y);
    absorb: NativeFilter['absorb'] = (request) => this.call('absorb', 0, 0, request);
    quantile: NativeFilter['quantile'] = (probability) => this.call('quantile', probability);
    tailMean: NativeFilter['tailMean'] = (level, upper) =>
      this.call('tailMean', level, Number(upper));
    risk: NativeFilter['risk'] = (request) => this.call('risk', 0, 0, request);
    volatility: NativeFilter['volatility'] = () => this.call('volatility');
    save: NativeFilter['save'] = () => this.call('save');
    restore: NativeFilter['restore'] = (snapshot) => this.call('restore', 0, 0, snapshot);
  };
}

export function instantiate(bytes: Uint8Array): Binding {
  const host = new Host();
  const wasm = new WebAssembly.Instance(new WebAssembly.Module(bytes), {
    ...SYSTEM,
    host: host.imports,
  }).exports;
  host.memory = wasm.memory;
  wasm._initialize();
  const special = Object.entries(host.call<Record<string, number>>(wasm.initialise)).map(
    ([name, number]) => [name, (x: number, y = 0, z = 0): number => wasm.special(number, x, y, z)],
  );
  return {
    ...(Object.fromEntries(special) as Binding),
    instructionSets: ['baseline'],
    run: (name, request, stopFlag) => host.call(wasm.runJob, { name, request }, stopFlag),
    Filter: filterClass(host, wasm),
  };
}
