import { basename } from 'node:path';
import type { Sampling } from '../../../sdk/index.js';

/** JAVA_TOOL_OPTIONS has quotes and no escapes, so a quote goes inside the other kind. */
function quote(option: string): string {
  return /[\s"']/.test(option) ? `"${option.replaceAll('"', `"'"'"`)}"` : option;
}

/** Gives flags to the JVMs that a command starts. */
export function withJvmFlags(
  [program, ...args]: readonly string[],
  flags: readonly string[],
): Pick<Sampling, 'command' | 'environment'> {
  if (basename(program) === 'java') return { command: [program, ...flags, ...args] };
  // This reaches the JVM behind any script, at the price of a line that the JVM prints about it.
  const options = [...flags.map(quote), process.env.JAVA_TOOL_OPTIONS ?? ''];
  return { environment: { JAVA_TOOL_OPTIONS: options.join(' ').trim() } };
}
