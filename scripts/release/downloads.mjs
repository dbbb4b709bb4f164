// What the builds take from Debian's archive, each file pinned by its SHA-256.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { ROOT, run, works } from '../system.mjs';

export const WORK = join(ROOT, 'build-dev/release');
/** An old release moves from the first to the second. */
const POOLS = [
  'http://deb.debian.org/debian/pool/main',
  'http://archive.debian.org/debian/pool/main',
];

/** Through apt, which knows the system's proxy.
 * @type {(path: string, sha256: string) => string} */
export function download(path, sha256) {
  const file = join(WORK, 'downloads', basename(path));
  if (existsSync(file)) return file;
  mkdirSync(dirname(file), { recursive: true });
  /** @type {(pool: string) => boolean} */
  const fetchFrom = (pool) =>
    works(
      '/usr/lib/apt/apt-helper',
      'download-file',
      `${pool}/${path}`,
      `${file}.part`,
      `SHA256:${sha256}`,
    );
  if (!POOLS.some(fetchFrom))
    throw new Error(`Could not download ${POOLS[0]}/${path} with its known checksum.`);
  renameSync(`${file}.part`, file);
  return file;
}

/** Debian 11's, so that the addons load on systems as old as it. */
const SYSTEM_PACKAGES = {
  'g/gcc-10/libgcc-10-dev_10.2.1-6': {
    amd64: '3b711374092b84e732c4e73cf33e02cff02e34a5f105eb6467de8d9038e4cd9d',
    arm64: '80fc73d339ada2e194175afe83cd89014565242153b6e3c2128849d8817da367',
  },
  'g/gcc-10/libstdc++-10-dev_10.2.1-6': {
    amd64: '20b1f56863dcc5f187d6cb53b2aa6149bd013be4ec67e10c2c31a22fda619a01',
    arm64: 'cee7ca63613b50a8a51cc670db385c7e6d1181b72c94148fc8b7992e4570782d',
  },
  'g/glibc/libc6_2.31-13+deb11u11': {
    amd64: '05f7264da867b37f4c5ce49266b558ea1e81e05a9464f623152fca70f3550282',
    arm64: 'baaa9aa184e2f21738c5819055e6740cc5b22f198e3f416e33f82b40ff6933d8',
  },
  'g/glibc/libc6-dev_2.31-13+deb11u11': {
    amd64: 'e7f7b45d9c5cfcf37609f0b6efd3c645272c812144703af89dfd32218fcb0fd3',
    arm64: '28d478134722dcd4b0bd2045a199301d18713bf95947b9fce66634e7aeacab2e',
  },
  'l/linux/linux-libc-dev_5.10.223-1': {
    amd64: 'e3be603bd12377bb90fcfb0f2048ca3a81c886e49d6f09945b82159d1c54f7b2',
    arm64: '8b6374a64412d33eac61d74f77b8f932da4b8a707ea8a614791e2a35b8917618',
  },
};

/** A folder with the headers and libraries of that system.
 * @type {(architecture: 'amd64' | 'arm64') => string} */
export function systemRoot(architecture) {
  const root = join(WORK, `debian-11-${architecture}`);
  if (existsSync(root)) return root;
  const partial = `${root}.part`;
  for (const [name, sums] of Object.entries(SYSTEM_PACKAGES))
    run('dpkg-deb', [
      '--extract',
      download(`${name}_${architecture}.deb`, sums[architecture]),
      partial,
    ]);
  // A link to /lib would lead out to this system's own library.
  for (const entry of readdirSync(partial, { recursive: true, withFileTypes: true })) {
    const link = join(entry.parentPath, entry.name);
    const target = entry.isSymbolicLink() ? readlinkSync(link) : '';
    if (!target.startsWith('/')) continue;
    rmSync(link);
    symlinkSync(relative(dirname(link), join(partial, target)), link);
  }
  renameSync(partial, root);
  return root;
}
