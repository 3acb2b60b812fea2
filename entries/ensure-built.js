// A package manager that skips scripts leaves a package from git unbuilt, so it builds itself on first use.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Unless the build is complete, runs the first of these scripts that the package has. */
export async function ensureBuilt(...scripts) {
  if (existsSync(inPackage('dist/complete'))) return;
  const { spawnSync } = await import('node:child_process');
  const { status } = spawnSync(process.execPath, [scripts.map(inPackage).find(existsSync)], {
    stdio: ['ignore', 2, 2],
  });
  if (status === 0) return;
  throw new Error(
    `tailorprof could not build itself in ${inPackage('')}. That folder must be writable, and a clone needs "npm ci".`,
  );
}
