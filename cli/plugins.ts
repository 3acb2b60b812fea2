import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError } from '../sdk/errors.js';
import { withAdapters } from '../sdk/plugins/adapters.js';
import { findPluginFault, type Plugin } from '../sdk/plugins/plugin.js';

/** A file, or else a package as the current folder or tailorprof itself would find it. */
function locate(module: string): string {
  const path = existsSync(module) ? resolve(module) : module;
  try {
    return pathToFileURL(createRequire(resolve('index.js')).resolve(path)).href;
  } catch {
    if (/^[./]|\.[cm]?js$/.test(module)) throw new InputError(`${module}: cannot load the plug-in: no such file.`);
    return module;
  }
}

async function outsidePlugin(module: string): Promise<Plugin> {
  const url = locate(module);
  let plugin: unknown;
  try {
    plugin = (await import(url)).default;
  } catch (error) {
    throw new InputError(
      `${module}: cannot load the plug-in: ${String((error as Error)?.message ?? error).split('\n')[0]}`,
    );
  }
  const fault = findPluginFault(plugin);
  if (fault) throw new InputError(`${module}: its default export is no plug-in: ${fault}`);
  return plugin as Plugin;
}

const loaded = new Map<string, Promise<Plugin[]>>();

/** The plug-ins named by `--plugin`, which get the first look at a file, and then the adapters. */
export function loadPlugins(modules: readonly string[] = []): Promise<Plugin[]> {
  const key = modules.join('\0');
  if (!loaded.has(key)) loaded.set(key, Promise.all(modules.map(outsidePlugin)).then(withAdapters));
  return loaded.get(key)!;
}
