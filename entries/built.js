import { ensureBuilt } from './ensure-built.js';

// An import only compiles. It never runs a package manager.
await ensureBuilt('scripts/build.js');
