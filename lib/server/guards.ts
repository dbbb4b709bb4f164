// Who may call, and how much they may send.
import { createHash, timingSafeEqual } from 'node:crypto';
import { VolgridError } from '../errors.js';
import { Refusal } from './replies.js';

export const isLoopback = (host: string): boolean =>
  /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);

const urlOf = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);

/**
 * Another site's page can send a request here, and then says so in Origin. It can also point its own
 * name at this machine, and then says so in Host. With a token, that gains it nothing.
 */
export function requireOwnSite(
  { url, headers }: Request,
  hosts: readonly string[],
  hasToken: boolean,
): void {
  const host = urlOf(`http://${headers.get('host') ?? new URL(url).host}`);
  const origin = headers.get('origin');
  if (!host || !(hasToken || isLoopback(host.hostname) || hosts.includes(host.hostname)))
    throw new Refusal(
      'FORBIDDEN',
      'The request is not addressed to localhost. To serve another name, set a token, or list the name in hosts.',
    );
  const from = origin === null ? host : urlOf(origin);
  if (from?.host !== host.host && !hosts.includes(from?.hostname ?? ''))
    throw new Refusal(
      'FORBIDDEN',
      "Another site's page cannot use this service. Call it from a server, or from its own page.",
    );
}

const hashOf = (text: string): Buffer => createHash('sha256').update(text).digest();

export function requireToken({ headers }: Request, token: string): void {
  const [, given = ''] = /^Bearer +(.*)$/i.exec(headers.get('authorization') ?? '') ?? [];
  if (!timingSafeEqual(hashOf(given), hashOf(token)))
    throw new Refusal(
      'UNAUTHORIZED',
      'This service needs its token. Send it as "Authorization: Bearer <token>".',
    );
}

/** Reads bodies. Those in hand at once share one allowance of memory. */
export class Bodies {
  private held = 0;

  constructor(private readonly allowance: number) {}

  /** The bytes count until `work` ends. */
  async using<Value>(
    { body, headers }: Request,
    limit: number,
    work: (bytes: Uint8Array) => Promise<Value>,
  ): Promise<Value> {
    const tooLarge = (): Refusal =>
      new Refusal(
        'BODY_TOO_LARGE',
        `The body is over the limit of ${limit} bytes. Send less, or raise bodyLimit.`,
      );
    if (Number(headers.get('content-length')) > limit) throw tooLarge();
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      try {
        for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
          size += chunk.length;
          this.held += chunk.length;
          if (size > limit) throw tooLarge();
          if (this.held > this.allowance)
            throw new VolgridError(
              'QUEUE_FULL',
              'The service holds too many uploads. Try again later.',
            );
          chunks.push(chunk);
        }
      } catch (cause) {
        throw cause instanceof Refusal || cause instanceof VolgridError
          ? cause
          : new VolgridError('ABORTED', 'The body was cut off.', { cause });
      }
      return await work(Buffer.concat(chunks.splice(0)));
    } finally {
      this.held -= size;
    }
  }
}
