import type { Choice } from '../../../native/samplers/choice.js';
import type { Job, Sampling } from '../../../sdk/index.js';
import type { RuntimeParts } from '../../../sdk/recording/runtime.js';
import { symbolized } from '../../../sdk/samples/symbolized.js';
import type { NativeEngine } from './native-engine.js';
import { withoutCopies } from './jit-objects.js';
import { KeptData } from './kept-data.js';
import { chooseFor } from './sampler-choice.js';
import { Tagging } from './tagging.js';

async function startSampler(job: Job, { samplers }: RuntimeParts<Choice>): Promise<Sampling> {
  const choice = chooseFor(job);
  return samplers.find(({ name }) => name === choice.sampler)!.start(job, choice);
}

/** Starts the best sampler that works here, and names the code in what it hands over. */
export async function sampleNative(job: Job, parts: RuntimeParts<Choice>, engine?: NativeEngine): Promise<Sampling> {
  const sampling = engine?.sampling ?? (await startSampler(job, parts));
  const tagging = engine?.tagger && new Tagging(engine.tagger);
  const kept = new KeptData(job.registers);
  return {
    command: sampling.command,
    environment: sampling.environment,
    get backlog() {
      return sampling.backlog;
    },
    launch: sampling.launch?.bind(sampling),
    stop: sampling.stop?.bind(sampling),
    preview: () => sampling.preview(),
    async take(handover) {
      const piece = await sampling.take(handover);
      if (!piece) return undefined;
      const needs = kept.needsFor(handover);
      if (!tagging) return symbolized(piece, [...parts.symbolizers, withoutCopies], needs, job.folder);
      const named = symbolized(
        piece,
        parts.symbolizers,
        { ...needs, lines: engine!.tagger!.needsLines ?? false },
        job.folder,
      );
      return symbolized(await tagging.tag(named, handover.isLast), [withoutCopies], needs, job.folder);
    },
  };
}
