import { fileURLToPath } from 'node:url';
import { invalid } from '../validate.js';

export type Path = string | URL;

export function checkPath(path: unknown): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '') return path;
  throw invalid('path', 'a file path', path);
}
