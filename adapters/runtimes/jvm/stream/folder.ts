import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { openInput, type OpenFile } from '../../../../sdk/files/input-file.js';
import { fileError, InputError, writeProfile, type RunFacts } from '../../../../sdk/index.js';
import type { AgentStream } from './engine-stream.js';
import { readAgentFiles } from './recording.js';

/** In the order in which each application wrote them. */
export function agentFilesIn(folder: string, { magic }: AgentStream): string[] {
  try {
    const names = readdirSync(folder).filter((name) => name.replace(/\.gz$/, '').endsWith(`.${magic.toLowerCase()}`));
    return names.sort().map((name) => join(folder, name));
  } catch (error) {
    throw fileError(error, folder, 'read');
  }
}

/** Joins the files that an engine's agent wrote to a folder into one `.tprof`. */
export async function collectAgentFiles(stream: AgentStream, folder: string, output: string): Promise<RunFacts> {
  const inputs: OpenFile[] = [];
  try {
    for (const path of agentFilesIn(folder, stream)) inputs.push(await openInput(path));
    if (inputs.length === 0) throw new InputError(`${folder}: holds no .${stream.magic.toLowerCase()} file.`);
    const profile = readAgentFiles(stream, inputs);
    profile.facts.warnings.push(...inputs.flatMap((input) => input.warnings));
    await writeProfile(output, profile);
    return profile.facts;
  } finally {
    for (const input of inputs) input.close();
  }
}
