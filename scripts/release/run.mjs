// npm run release
import { ROOT } from '../system.mjs';
import { pack } from './pack.mjs';
import { TARGETS } from './targets.mjs';

console.log(await pack(Object.keys(TARGETS), ROOT));
