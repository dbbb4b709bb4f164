// The parts of a workbook, a tag at a time.
import { requireHeapToRead } from './allowance.js';
import type { Member } from './zip.js';

export type Attributes = Partial<Record<string, string>>;

/** Names come without their namespace's prefix. */
export interface Visitor {
  open?(name: string, attributes: () => Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

const plain = (name: string): string => name.slice(name.indexOf(':') + 1);

/** No tag or text of a workbook is this long, and the parser would search one again with each chunk. */
const LONGEST_UNCLOSED = 2 ** 22;

/** It yields after each chunk, so that the caller can pass on what the visitor has gathered. */
export async function* visiting(member: Member, visitor: Visitor): AsyncGenerator<void> {
  const { Parser } = await import('saxen');
  const parser = new Parser();
  let unclosed = 0;
  parser.on('openTag', (name, attributes, decode) => {
    unclosed = 0;
    visitor.open?.(plain(name), () => {
      const own: Attributes = {};
      for (const [key, value] of Object.entries(attributes())) own[plain(key)] = decode(value);
      return own;
    });
  });
  parser.on('text', (text, decode) => visitor.text?.(decode(text)));
  parser.on('cdata', (text) => visitor.text?.(text));
  parser.on('closeTag', (name) => visitor.close?.(plain(name)));
  const decoder = new TextDecoder();
  for await (const chunk of member()) {
    if ((unclosed += chunk.length) > LONGEST_UNCLOSED) throw new Error('its XML is broken');
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  parser.end();
}

export async function visit(member: Member | undefined, visitor: Visitor): Promise<void> {
  if (!member) return;
  const steps = visiting(member, visitor);
  while (!(await steps.next()).done) requireHeapToRead(LONGEST_UNCLOSED);
}
