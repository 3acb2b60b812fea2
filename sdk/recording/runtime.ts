import type { Symbolizer } from '../plugins/sources.js';
import type { Job, Runtime } from './recorder.js';
import type { Sampling } from './sampling.js';

/** One way of taking samples in a runtime, chosen with `--sampler`. Its name is unique among all runtimes. */
export interface Sampler<Setup = never> {
  readonly name: string;
  readonly runtime: string;
  /** `setup` is what its runtime has worked out for the job. */
  start(job: Job, setup: Setup): Promise<Sampling>;
}

/** What the container gives a runtime. */
export interface RuntimeParts<Setup = never> {
  /** Those of this runtime. */
  readonly samplers: readonly Sampler<Setup>[];
  readonly symbolizers: readonly Symbolizer[];
}

/** Makes the runtime that recorders are given. */
export interface RuntimeProvider<Options = never, Setup = never> {
  readonly name: string;
  create(parts: RuntimeParts<Setup>): Runtime<Options>;
}
