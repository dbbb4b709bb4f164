// The Python that runs the references, and what it needs.
import { ON_MAC, works } from '../system.mjs';

/** apt's modules are only for the system's Python, which need not be first on the path. */
export const PYTHON = process.env.VOLGRID_PYTHON ?? (ON_MAC ? 'python3' : '/usr/bin/python3');

/** @type {(name: string, brew?: string) => import('../system.mjs').Need} */
export const pythonModule = (name, brew) => ({
  name: `Python's ${name}`,
  present: () => works(PYTHON, '-c', `import ${name}`),
  apt: `python3-${name}`,
  brew,
});
