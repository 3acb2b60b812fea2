import type { Container } from '#inversify';
import { InputError } from '../errors.js';
import type { Recorder } from '../recording/recorder.js';
import type { RuntimeProvider, Sampler } from '../recording/runtime.js';
import { didYouMean } from '../text/near-matches.js';
import type { Exporter, Report } from './outputs.js';
import type { SampleSource, Symbolizer } from './sources.js';
import type { TagPolicy } from './tag-policy.js';

/** The default export of a plug-in module. */
export interface Plugin {
  readonly name: string;
  readonly sources?: readonly SampleSource[];
  readonly symbolizers?: readonly Symbolizer[];
  readonly tagPolicies?: readonly TagPolicy[];
  readonly reports?: readonly Report[];
  readonly exporters?: readonly Exporter[];
  readonly recorders?: readonly Recorder[];
  /** @internal Only tailorprof's own adapters bring runtimes and their samplers. */
  readonly runtimes?: readonly RuntimeProvider[];
  /** @internal */
  readonly samplers?: readonly Sampler[];
}

/** Everything that the SDK and a set of plug-ins provide. */
export type Services = Required<Omit<Plugin, 'name'>>;

/** The methods that each kind of service must have. */
const contracts: Record<keyof Services, readonly string[]> = {
  sources: ['recognise', 'open'],
  symbolizers: ['start'],
  tagPolicies: ['layOut'],
  reports: ['render'],
  exporters: ['write'],
  recorders: ['prepare'],
  runtimes: ['create'],
  samplers: ['start'],
};

const kinds = Object.keys(contracts) as (keyof Services)[];

/** Says what keeps a value from being a plug-in, if anything does. */
export function findPluginFault(value: unknown): string | undefined {
  const plugin = value as Plugin | undefined;
  if (typeof plugin?.name !== 'string') return 'it is not an object with a "name"';
  const unknown = Object.keys(plugin).find((key) => key !== 'name' && didYouMean(key, kinds) && !(key in contracts));
  if (unknown) return `"${unknown}" is no kind of service.${didYouMean(unknown, kinds)}`;
  for (const kind of kinds) {
    const services: unknown = plugin[kind] ?? [];
    if (!Array.isArray(services)) return `"${kind}" is not a list`;
    for (const [index, service] of services.entries()) {
      if (typeof service?.name !== 'string') return `${kind}[${index}] has no "name"`;
      const missing = contracts[kind].find((method) => typeof service[method] !== 'function');
      if (missing) return `${kind}[${index}] ("${service.name}") has no method "${missing}"`;
      if (kind === 'reports' && !Array.isArray(service.formats)) return `${kind}[${index}] has no list of "formats"`;
    }
  }
  return undefined;
}

const resolved = new WeakMap<readonly Plugin[], Promise<Services>>();
const noPlugins: readonly Plugin[] = [];

/** Binds the SDK's own services and those of `plugins`, once for each list. */
export function resolveServices(plugins: readonly Plugin[] = noPlugins): Promise<Services> {
  if (!resolved.has(plugins)) resolved.set(plugins, createContainer(plugins).then(servicesIn));
  return resolved.get(plugins)!;
}

function servicesIn(container: Container): Services {
  return Object.fromEntries(kinds.map((kind) => [kind, container.getAll(kind)])) as unknown as Services;
}

/** A new container that has each service under its kind and its name. */
export async function createContainer(plugins: readonly Plugin[]): Promise<Container> {
  const [{ Container }, { builtIn }] = await Promise.all([import('#inversify'), import('./built-in.js')]);
  const container = new Container();
  for (const plugin of [...builtIn, ...plugins]) {
    const fault = findPluginFault(plugin);
    if (fault) throw new InputError(`Plug-in "${plugin?.name}": ${fault}`);
    for (const kind of kinds) {
      for (const service of plugin[kind] ?? []) {
        if (container.isBound(kind, { name: service.name })) {
          throw new InputError(
            `Plug-in "${plugin.name}": ${kind} has a "${service.name}" already. Choose another name.`,
          );
        }
        container
          .bind(kind)
          .toConstantValue(service)
          .when(({ name }) => name === undefined || name === service.name);
      }
    }
  }
  return container;
}
