// The 'volgrid/server' entry. Whatever is exported here has to keep working.
import '../native/bundled.js';

// # The service
export { createService, type Service } from './service.js';
export type { ServiceOptions } from './settings.js';
