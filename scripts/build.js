// Brings dist/ up to date. Types are checked by `npm run typecheck`, not here.
import { fileURLToPath } from 'node:url';
import { bundleInversify, bundleViewer } from './build/bundles.js';
import { replace } from './build/files.js';
import { storeHelp } from './build/help.js';
import { compileModules } from './build/modules.js';
import { compileSchemas } from './build/schema.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

async function finish(jobs) {
  for (const job of await Promise.allSettled(jobs)) {
    if (job.status === 'fulfilled') continue;
    console.error(job.reason.message);
    process.exitCode = 1;
  }
}

await finish([...compileModules(), bundleViewer(), bundleInversify(), ...compileSchemas()]);
if (!process.exitCode) await finish([storeHelp()]);
// entries/ensure-built.js looks for this file.
if (!process.exitCode) replace('dist/complete', '');
