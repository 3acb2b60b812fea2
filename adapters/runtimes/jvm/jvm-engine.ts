import type { Sampling } from '../../../sdk/index.js';
import type { AgentStream } from './stream/engine-stream.js';

/** What the runtime has worked out for the agent. What is left out is the agent's choice. */
export interface AgentSettings {
  /** Where the agent must write its stream. */
  folder: string;
  sampler?: string;
  frequency?: number;
  /** Besides `cpu-clock`. */
  event?: string;
}

/** For a recorder that brings an agent of its own to the runtime `jvm`. Without one, every Java thread is sampled. */
export interface JvmEngine {
  readonly stream: AgentStream;
  /** Says how the command's JVMs come to load the agent. */
  start(settings: AgentSettings): Pick<Sampling, 'command' | 'environment'>;
  /** What to tell the user if no agent wrote anything. */
  readonly adviceOnSilence: string;
  /** If the recording cannot be written: how to get the samples out of the agent's folder, which is then kept. */
  adviseOnRescue?(folder: string): string;
}
