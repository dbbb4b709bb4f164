// The 'volgrid/server' entry. Whatever is exported here has to keep working.
import '../native/bundled.js';

// # The service
export { createService, type Service, type ServiceOptions } from './service.js';
