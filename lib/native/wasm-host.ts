// Carries values in and out of the WebAssembly build. native/wasm/host.h is the other side.
import { types } from 'node:util';

const KINDS = { absent: 0, number: 1, text: 2, numbers: 3, object: 4, other: 5 };

const NOTHING = new Uint8Array();

type Fields = Record<string, unknown>;

export class Host {
  memory = { buffer: new ArrayBuffer(0) };
  private objects: unknown[] = [];
  private measured = 0;
  private contents: Uint8Array = NOTHING;
  private result: Fields = {};
  private failure: string | undefined;
  private stopFlag: Uint8Array | undefined;

  readonly imports = {
    take: (object: number, name: number, length: number): number =>
      this.take((this.objects[object] as Fields)[this.textAt(name, length)]),
    measure: (): number => this.measured,
    copyTo: (target: number): void => {
      new Uint8Array(this.memory.buffer).set(this.contents, target);
    },
    namesOf: (object: number): number =>
      this.objects.push(Object.keys(this.objects[object] as Fields)) - 1,
    giveNumber: (name: number, length: number, value: number): void => {
      this.give(this.textAt(name, length), value);
    },
    giveColumn: (name: number, length: number, values: number, count: number): void => {
      this.give(
        this.textAt(name, length),
        new Float64Array(this.memory.buffer, values, count).slice(),
      );
    },
    fail: (reason: number, length: number): void => {
      this.failure = this.textAt(reason, length);
    },
    isStopped: (): boolean => this.stopFlag !== undefined && Atomics.load(this.stopFlag, 0) !== 0,
  };

  /** Runs an export with these arguments, and throws if it failed. Gives what it returned, or else its result. */
  call<Output>(
    run: () => number | undefined | void,
    fields: Fields = {},
    stopFlag?: Uint8Array,
  ): Output {
    this.objects = [fields];
    this.stopFlag = stopFlag;
    try {
      const value = run();
      if (this.failure !== undefined) throw new Error(this.failure);
      return (value ?? this.result) as Output;
    } finally {
      this.objects = [];
      this.contents = NOTHING;
      this.result = {};
      this.failure = undefined;
    }
  }

  private textAt(start: number, length: number): string {
    return Buffer.from(this.memory.buffer, start, length).toString();
  }

  private take(value: unknown): number {
    if (typeof value === 'number') {
      this.measured = value;
      return KINDS.number;
    }
    if (typeof value === 'string') {
      this.contents = Buffer.from(value);
      this.measured = this.contents.length;
      return KINDS.text;
    }
    if (types.isFloat64Array(value)) {
      this.contents = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
      this.measured = value.length;
      return KINDS.numbers;
    }
    if (typeof value !== 'object' || value === null)
      return value === undefined ? KINDS.absent : KINDS.other;
    this.measured = this.objects.push(value) - 1;
    return KINDS.object;
  }

  /** A dot in the path nests the value. */
  private give(path: string, value: unknown): void {
    const names = path.split('.');
    let fields = this.result;
    for (const name of names.slice(0, -1))
      fields = (Object.hasOwn(fields, name) ? fields[name] : (fields[name] = {})) as Fields;
    fields[names[names.length - 1]] = value;
  }
}
