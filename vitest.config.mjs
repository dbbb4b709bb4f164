import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.mjs'],
    // Only a guard against a hang: no test is about speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: '100%',
    // The tests run the compiled package as Node loads it, since workers need real files.
    server: { deps: { external: [/\/dist\//] } },
  },
});
