import type { Container } from '#inversify';
import { InputError, UsageError } from '../errors.js';
import { createContainer, type Plugin } from '../plugins/plugin.js';
import type { Symbolizer } from '../plugins/sources.js';
import { didYouMean } from '../text/near-matches.js';
import type { Job, Preparation, Recorder, Runtime, SamplingRequest } from './recorder.js';
import type { RuntimeProvider, Sampler } from './runtime.js';

/** A recorder that has been given its runtime. */
export interface Engine {
  readonly recorder: Recorder;
  prepare(job: Job): Preparation | Promise<Preparation>;
}

/** The recorder of a program that no other recognises, and the runtime of a recorder that names none. */
export const defaultName = 'native';

/**
 * A container in which each recorder is wired to its runtime, and each runtime to its samplers and the symbolizers.
 * Nothing is made until an engine is asked for, so whatever is rebound before then takes effect.
 */
export async function wireEngines(plugins: readonly Plugin[]): Promise<Container> {
  const container = await createContainer(plugins);
  const all = (kind: keyof Plugin) => ({ serviceIdentifier: kind, isMultiple: true }) as const;
  for (const provider of container.getAll<RuntimeProvider>('runtimes')) {
    const create = (samplers: Sampler[], symbolizers: Symbolizer[]): Runtime =>
      provider.create({ samplers: samplers.filter(({ runtime }) => runtime === provider.name), symbolizers });
    container
      .bind('runtime')
      .toResolvedValue(create, [all('samplers'), all('symbolizers')])
      .whenNamed(provider.name);
  }
  for (const { name, runtime = defaultName } of container.getAll<Recorder>('recorders')) {
    const join = (recorder: Recorder, given: Runtime | undefined): Engine => {
      if (given) return { recorder, prepare: (job) => recorder.prepare(job, given) };
      const known = container.getAll<RuntimeProvider>('runtimes').map((provider) => provider.name);
      throw new InputError(`The recorder "${name}" asks for the runtime "${runtime}". Known are: ${known.join(', ')}.`);
    };
    container
      .bind('engine')
      .toResolvedValue(join, [
        { serviceIdentifier: 'recorders', name },
        { serviceIdentifier: 'runtime', name: runtime, optional: true },
      ])
      .whenNamed(name);
  }
  return container;
}

/** The engine that was named, or else the one that recognises the command. */
export function chooseEngine(
  container: Container,
  { engine, command = [], ...request }: { engine?: string; command?: readonly string[] } & SamplingRequest,
): Engine {
  const recorders = container.getAll<Recorder>('recorders');
  const names = recorders.map(({ name }) => name);
  if (engine !== undefined && !names.includes(engine)) {
    throw new UsageError(`"${engine}" is not an engine.${didYouMean(engine, names)} Choose from ${names.join(', ')}.`);
  }
  const recognises = (recorder: Recorder): boolean => command.length > 0 && !!recorder.recognises?.(command, request);
  return container.get<Engine>('engine', { name: engine ?? recorders.find(recognises)?.name ?? defaultName });
}
