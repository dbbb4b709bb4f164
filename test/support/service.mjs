import Ajv from 'ajv/dist/2020.js';
import { expect } from 'vitest';
import { OPENAPI } from '../../dist/server/openapi.js';

const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(
  JSON.parse(JSON.stringify(OPENAPI)),
  'api',
);

/** The operations whose success has been checked against the document. */
export const documented = new Set();

function expectDocumented(method, path, status, body) {
  const route = path.replace(/\?.*/, '').replace(/^\/markets\/[^/]+/, '/markets/{name}');
  const { responses } = OPENAPI.paths[route]?.[method.toLowerCase()] ?? {};
  const { $ref } =
    status === 200
      ? responses[200].content['application/json'].schema
      : { $ref: '#/components/schemas/Failure' };
  expect(ajv.validate(`api${$ref}`, body), `${route} ${ajv.errorsText()}`).toBe(true);
  if (status === 200) documented.add(`${method.toLowerCase()} ${route}`);
}

/** Calls a service, or an address. Every JSON reply is checked against the OpenAPI document. */
export const clientOf =
  (target) =>
  async (method, path, sent, { headers, signal } = {}) => {
    const isRaw =
      sent === undefined ||
      typeof sent === 'string' ||
      sent instanceof Uint8Array ||
      sent instanceof FormData;
    const options = { method, headers, signal, body: isRaw ? sent : JSON.stringify(sent) };
    const response = await (typeof target === 'string'
      ? fetch(target + path, options)
      : target.fetch(new Request(`http://localhost${path}`, options)));
    const isJson = response.headers.get('content-type').includes('json');
    const body = await (isJson ? response.json() : response.text());
    if (isJson && path !== '/openapi.json') expectDocumented(method, path, response.status, body);
    return { status: response.status, body, headers: response.headers };
  };
