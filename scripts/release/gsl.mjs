// The part of the GNU Scientific Library that is linked into the prebuilt addons.
import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { run } from '../system.mjs';
import { download, WORK } from './downloads.mjs';

export const GSL_VERSION = '2.7.1';
export const GSL = join(WORK, `gsl-${GSL_VERSION}`);
export const GSL_INCLUDE = join(GSL, 'include');

/** What native/ calls, and what that calls in turn. The linker names any that is missing. */
const USED = {
  cdf: 'beta gamma gauss gaussinv',
  cheb: 'init',
  err: 'error stream',
  integration: 'glfixed',
  complex: 'inline math',
  randist: 'gamma gauss gausszig',
  rng: 'inline mt rng',
  specfunc: `bessel bessel_I0 bessel_I1 bessel_In bessel_Inu bessel_J1 bessel_K0 bessel_Knu bessel_amp_phase
    bessel_temme beta beta_inc elementary erfc exp expint gamma gamma_inc hyperg hyperg_1F1 hyperg_2F1 hyperg_U
    laguerre log poch pow_int psi result trig zeta`,
  sys: 'coerce fdiv infnan',
};

export const GSL_SOURCES = Object.entries(USED).flatMap(([folder, names]) =>
  names.split(/\s+/).map((name) => join(GSL, folder, `${name}.c`)),
);

/** In place of its configure script: all four targets have C99. */
const CONFIG = `#define HAVE_INLINE 1
#define HAVE_C99_INLINE 1
#define HAVE_IEEE_COMPARISONS 1
#define HAVE_IEEE_DENORMALS 1
#define HAVE_DECL_ISFINITE 1
#define HAVE_DECL_ISINF 1
#define HAVE_DECL_ISNAN 1
#define GSL_RANGE_CHECK 0
#define GSL_COERCE_DBL(x) (x)
#define DISCARD_POINTER(p) (void)(p);
#define RETURN_IF_NULL(x) if (!x) return;
`;

export function unpackGsl() {
  if (existsSync(join(GSL_INCLUDE, 'config.h'))) return;
  const archive = download(
    `g/gsl/gsl_${GSL_VERSION}+dfsg.orig.tar.gz`,
    'e560d6b9c6e254e46769bbb03583c00ecafbdd51b062c55db23b3b9612868567',
  );
  mkdirSync(join(GSL_INCLUDE, 'gsl'), { recursive: true });
  run('tar', [
    '--extract',
    '--file',
    archive,
    '--directory',
    GSL,
    '--strip-components=1',
    '--no-same-owner',
  ]);
  for (const path of readdirSync(GSL, { recursive: true, encoding: 'utf8' })) {
    if (/^(\w+\/)?gsl_\w+\.h$/.test(path))
      copyFileSync(join(GSL, path), join(GSL_INCLUDE, 'gsl', basename(path)));
  }
  writeFileSync(join(GSL_INCLUDE, 'config.h'), CONFIG);
}

/** The source that goes with the binaries: each folder that is used, whole, with the headers and the licence. */
export const gslFiles = () => [
  ...readdirSync(GSL).filter((name) => /\.h$|^(COPYING|AUTHORS|README)$/.test(name)),
  'include',
  ...Object.keys(USED),
];
