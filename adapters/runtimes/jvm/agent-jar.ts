import { join } from 'node:path';
import { buildLibrary, NativeError } from '../../../native/toolchain.js';
import type { Finding } from '../../../sdk/index.js';
import { findJdk, hasJdk } from './jdk-home.js';
import { buildJar, trackerSources } from './jdk.js';

export interface AgentRecipe {
  /** The jar's file name. */
  name: string;
  /** The class whose `premain` starts the agent, and whose `agentmain` does so in a running JVM. */
  agent: string;
  /** From a path in the jar to a file. One that is not absolute lies in tailorprof's package. */
  resources?: Record<string, string>;
  /** Folders of Java source. One that is not absolute lies in tailorprof's package. */
  sources: string[];
  /** The engine's jars, which the source is compiled against. */
  classPath?: string;
  /** Names what is on the class path. Each value gets a jar of its own. */
  builtAgainst?: string;
}

export interface AgentJar {
  path: string;
  /** Why the jar lacks the low-level sampler, and so will sample with JFR. */
  withoutLlss?: string;
}

const agentSources = 'adapters/runtimes/jvm/java';
const library = 'libtailorprof-jvmti.so';

export function buildSampler(): { path?: string; obstacle?: string } {
  const include = join(findJdk(), 'include');
  // A cluster's machines may have older C and C++ libraries than this one.
  const flags = ['-static-libstdc++', '-static-libgcc', '-Wl,--exclude-libs,ALL', '-Wl,-z,nodelete', '-s'];
  flags.push('-fno-exceptions', '-Wl,--gc-sections', '-U_FORTIFY_SOURCE');
  flags.push('-ldl', `-isystem${include}`, `-isystem${join(include, 'linux')}`);
  try {
    return { path: buildLibrary({ name: library, folder: 'adapters/runtimes/jvm/jvmti', flags }) };
  } catch (error) {
    if (!(error instanceof NativeError)) throw error;
    return { obstacle: error.message };
  }
}

/** Builds an engine's classes into one jar with the tracker and the samplers, on first use. */
export function buildAgentJar({ agent, sources, resources, ...recipe }: AgentRecipe): AgentJar {
  const sampler = buildSampler();
  const path = buildJar({
    ...recipe,
    manifest: `Premain-Class: ${agent}\nAgent-Class: ${agent}\nCan-Retransform-Classes: true`,
    sources: [trackerSources, agentSources, ...sources],
    resources: { ...resources, ...(sampler.path && { [`tailorprof/agent/${library}`]: sampler.path }) },
  });
  return { path, withoutLlss: sampler.obstacle };
}

/** The flags that load an agent, given as `JAR` or `JAR=ARGUMENT`, and make the JIT keep the lines that JFR needs. */
export function agentFlags(agent: string): string[] {
  return [`-javaagent:${agent}`, '-XX:+UnlockDiagnosticVMOptions', '-XX:+DebugNonSafepoints'];
}

/** What `doctor` says of the tools that `buildAgentJar` needs. */
export function checkAgentTools(): Finding[] {
  const jdk = { name: 'JDK', description: "builds the profiler's jar" };
  if (!hasJdk())
    return [{ ...jdk, works: false, reason: 'No javac was found', remedy: 'Install a JDK, or set JAVA_HOME.' }];
  const { obstacle } = buildSampler();
  const llss = { name: 'llss', description: 'the sampler that also sees native code; without it, JFR samples' };
  return [
    { ...jdk, works: true },
    { ...llss, works: obstacle === undefined, reason: obstacle },
  ];
}
