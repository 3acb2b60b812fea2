export { default as jvmPlugin } from '../../formats/jfr/plugin.js';
export { dictionaryFromRegions, type GeneratedClass, type RegionOptions } from './regions.js';

// For engines that bring an agent of their own
export { agentFlags, buildAgentJar, type AgentJar, type AgentRecipe } from './agent-jar.js';
export type { AgentSettings, JvmEngine } from './jvm-engine.js';
export type { AgentApplication, AgentHeader, AgentProcess, AgentSpan, AgentStream } from './stream/engine-stream.js';
export { withJvmFlags } from './jvm-flags.js';
export { readAgentFiles } from './stream/recording.js';
