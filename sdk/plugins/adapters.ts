import { existsSync, readdirSync } from 'node:fs';
import type { Plugin } from './plugin.js';

/** Each folder of adapters/ that has a plug-in. They load their readers and recorders only when those are needed. */
function findAdapters(): Promise<Plugin[]> {
  const folder = new URL('../../adapters/', import.meta.url);
  const modules = ['formats', 'runtimes', 'engines'].flatMap((group) =>
    readdirSync(new URL(group, folder))
      .sort()
      .map((name) => new URL(`${group}/${name}/plugin.js`, folder)),
  );
  return Promise.all(modules.filter((url) => existsSync(url)).map(async (url) => (await import(url.href)).default));
}

/** These plug-ins, which get the first look at a file or a command, and then the adapters that come with tailorprof. */
export async function withAdapters(plugins: readonly Plugin[] = []): Promise<Plugin[]> {
  return [...new Set([...plugins, ...(await findAdapters())])];
}
