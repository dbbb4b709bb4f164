#!/usr/bin/env node
// The command's entry. It starts run.ts from the bundle that scripts/bundle.mjs makes.
import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { BUNDLE, BYTECODE } from './bundled.js';

const script = new Script(readFileSync(BUNDLE, 'utf8'), {
  filename: BUNDLE,
  cachedData: existsSync(BYTECODE) ? readFileSync(BYTECODE) : undefined,
});
const start = script.runInThisContext() as (...scope: unknown[]) => void;
start(require, {}, __filename, __dirname, (name: string) => import(name));
