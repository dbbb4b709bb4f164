// Finds and loads a build. Nothing else knows where one comes from.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { checkChoice } from '../validate.js';
import { BUILDS, type Addon, type Binding, type Build } from './binding.js';
import { ownFile } from './home.js';
import { notLoaded, PLATFORM, tellOfSlowness, type LoadFailure } from './load-advice.js';
import { instantiate } from './wasm.js';

const FILES: Record<Build, string> = {
  local: 'build/Release/volgrid.node',
  prebuilt: `prebuilds/${PLATFORM}/volgrid.node`,
  wasm: 'prebuilds/wasm32/volgrid.wasm',
};

/** Alpine's compatibility layer would load an addon made for glibc, which could then crash. */
function usesMusl(): boolean {
  try {
    return readFileSync('/proc/self/maps', 'latin1').includes('/ld-musl-');
  } catch {
    return existsSync('/etc/alpine-release');
  }
}

function candidates(): [Build, path: string][] {
  const { VOLGRID_ADDON: given, VOLGRID_BUILD: chosen } = process.env;
  if (given)
    return [
      [
        given.endsWith('.wasm') ? 'wasm' : given.endsWith(FILES.prebuilt) ? 'prebuilt' : 'local',
        resolve(given),
      ],
    ];
  const builds = chosen
    ? [checkChoice('VOLGRID_BUILD', chosen, BUILDS)]
    : BUILDS.filter((build) => build !== 'prebuilt' || process.platform !== 'linux' || !usesMusl());
  return builds.map((build) => [build, ownFile(FILES[build])]);
}

function open(build: Build, path: string): Binding {
  return build === 'wasm' ? instantiate(readFileSync(path)) : (createRequire(path)(path) as Addon);
}

let loaded: { build: Build; binding: Binding } | undefined;

function loadFirst(): NonNullable<typeof loaded> {
  const failures: LoadFailure[] = [];
  const all = candidates();
  for (const [build, path] of all.filter(([, file]) => existsSync(file))) {
    try {
      const binding = open(build, path);
      if (build === 'wasm' && all.length > 1) tellOfSlowness(failures);
      return { build, binding };
    } catch (cause) {
      failures.push({ build, path, cause });
    }
  }
  throw notLoaded(
    failures,
    all.map(([, path]) => path),
  );
}

/** Loaded on first use, so that reading a file or printing help never needs it. */
export const addon = (): Binding => (loaded ??= loadFirst()).binding;

export const buildInUse = (): Build => (loaded ??= loadFirst()).build;
