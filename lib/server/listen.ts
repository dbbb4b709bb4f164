// The service on a port of its own.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { messageOf, VolgridError } from '../errors.js';
import { isLoopback } from './guards.js';
import { createService } from './service.js';
import type { ServiceOptions } from './settings.js';

/** For a whole request to arrive; for an idle connection, which must outlast a client's or a proxy's; and at a stop, for the last answers to leave. */
const MILLISECONDS = { request: 120_000, idle: 72_000, parting: 1000 };

export async function listen(
  host: string,
  port: number,
  options: ServiceOptions,
): Promise<{ address: string; close(): Promise<void> }> {
  if (!isLoopback(host) && options.token === undefined)
    throw new VolgridError(
      'INVALID_OPTION',
      `Other machines could reach ${host || 'an empty host'}, so it needs a token. Set VOLGRID_TOKEN, or leave --host out.`,
    );
  const service = createService(options);
  const server = createServer(
    { requestTimeout: MILLISECONDS.request, keepAliveTimeout: MILLISECONDS.idle },
    (request, response) => service.listener(request, response),
  );
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    throw new VolgridError(
      'INVALID_OPTION',
      `Cannot listen on ${host}:${port} (${messageOf(cause)}). Choose another --port or --host.`,
      { cause },
    );
  });
  return {
    address: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    async close() {
      const closed = once(server.close(), 'close');
      await service.close();
      server.closeIdleConnections();
      // A client may keep a connection open for as long as it likes.
      const timer = setTimeout(() => server.closeAllConnections(), MILLISECONDS.parting);
      await closed;
      clearTimeout(timer);
    },
  };
}
