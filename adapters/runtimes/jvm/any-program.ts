import { resolve } from 'node:path';
import { UsageError, type Job } from '../../../sdk/index.js';
import { agentFlags, buildAgentJar } from './agent-jar.js';
import { withJvmFlags } from './jvm-flags.js';
import type { JvmEngine } from './jvm-engine.js';
import type { AgentStream } from './stream/engine-stream.js';

const defaultFrequency = 1000;

/** The agent only samples. The program's dictionaries come through the job's folder, like any other's. */
function plainStream(title: string): AgentStream {
  return {
    name: 'jvm',
    magic: 'TPAGENT',
    start: () => ({
      title,
      levels: [],
      addDictionary() {},
      addSpans() {},
      threadOf: ({ pid }, tid, name, systemId) => ({ pid, tid: systemId ?? tid, name, process: 'java' }),
      takeDictionaries: () => [],
      finish() {},
    }),
  };
}

/** Samples every Java thread of the JVMs that a command starts. */
export function anyProgram(job: Job): JvmEngine {
  const { asyncProfiler, ...unknown } = job.settings ?? {};
  const [setting] = Object.keys(unknown);
  if (setting !== undefined)
    throw new UsageError(`"${setting}" is no setting of a JVM's recording. There is only asyncProfiler.`);
  return {
    stream: plainStream(job.command.join(' ')),
    adviceOnSilence: 'The command started no JVM, or ended it before its main method.',
    start({ folder, sampler = 'auto', frequency = defaultFrequency, event = 'cpu-clock' }) {
      const jar = buildAgentJar({ name: 'tailorprof-agent.jar', agent: 'tailorprof.agent.ProgramAgent', sources: [] });
      const flags = agentFlags(`${jar.path}=${sampler},${frequency},${event},${folder}`);
      if (asyncProfiler !== undefined) flags.push(`-Dtailorprof.asyncProfiler=${resolve(asyncProfiler)}`);
      return withJvmFlags(job.command, flags);
    },
  };
}
