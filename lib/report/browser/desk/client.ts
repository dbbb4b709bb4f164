// The page's requests to the service.
import { state, type FileName } from './state.js';

export interface Failure {
  code?: string;
  message: string;
  option?: string;
  choices?: string[];
  /** The file that was being read. */
  file?: FileName;
}

interface Progress {
  stage: string | null;
  fraction: number;
}

/** The service may be mounted under a path. */
export const BASE = location.pathname.replace(/\/?$/, '/');
export const MARKET = `markets/page-${crypto.getRandomValues(new Uint32Array(2)).join('-')}`;

let authorization = {};
let running = new AbortController();

export function useToken(token: string): void {
  authorization = { authorization: `Bearer ${token}` };
}

/** Abandons the requests under way. Later ones end when the result is aborted. */
export function startAfresh(): AbortController {
  running.abort();
  return (running = new AbortController());
}

async function ask(
  method: string,
  path: string,
  accept: string,
  body?: BodyInit,
): Promise<Response> {
  const response = await fetch(BASE + path, {
    method,
    body,
    signal: running.signal,
    headers: { accept, ...authorization },
  });
  if (response.ok) return response;
  throw Object.assign(new Error(), (await response.json()) as Failure);
}

export async function upload<Read>(
  method: string,
  path: string,
  file: FileName,
  body: BodyInit | undefined,
  options: Record<string, string> = {},
): Promise<Read> {
  const query = new URLSearchParams({ ...state.options[file], ...options });
  try {
    return (await (await ask(method, `${path}?${query}`, 'application/json', body)).json()) as Read;
  } catch (error) {
    throw Object.assign(error as Error, { file });
  }
}

export const reportFor = async (path: string, body: object): Promise<string> =>
  (await ask('POST', path, 'text/html', JSON.stringify(body))).text();

export async function progress(): Promise<Progress> {
  return (await (await ask('GET', `${MARKET}/progress`, 'application/json')).json()) as Progress;
}

export function dropMarket(): void {
  void fetch(BASE + MARKET, { method: 'DELETE', keepalive: true, headers: authorization });
}
