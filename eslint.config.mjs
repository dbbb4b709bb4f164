import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point one way: a folder of lib/ may use only those before it.
const LAYERS = [
  'native',
  'math',
  'workers',
  'series',
  'risk',
  'model',
  'inference',
  'prediction',
  'checking',
  'io/cells',
  'io/formats',
  'io/table',
  'io/series',
  'io/saved',
  'pool',
  'portfolio',
  'report',
  'server',
  'cli',
];

/** How an import of `target` starts, in a file of `layer`. */
function pathTo(target, layer) {
  const [folder, stage] = target.split('/');
  return stage && layer.startsWith(`${folder}/`) ? `^\\.\\./${stage}/` : `^(\\.\\./)+${folder}/`;
}

export default defineConfig(
  { ignores: ['dist', 'build', 'build-dev'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['test/report/**', 'test/server/page.test.mjs'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['lib/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  LAYERS.slice(0, -1).map((layer, index) => ({
    files: [`lib/${layer}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [...new Set(LAYERS.slice(index + 1).map((later) => pathTo(later, layer)))].map(
            (regex) => ({ regex }),
          ),
        },
      ],
    },
  })),
);
