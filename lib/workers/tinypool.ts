// On its own, so that a bundle can load the installed copy: tinypool looks for its worker beside itself.
import type { Tinypool } from 'tinypool' with { 'resolution-mode': 'import' };

export const importTinypool = async (): Promise<typeof Tinypool> =>
  (await import('tinypool')).Tinypool;
