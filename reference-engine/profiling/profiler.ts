import { allRegisters, startSampling, type SamplingSession } from '../../native/samplers/index.js';
import { UsageError, type Dictionary, type Location, type Profile, type SampleBatch } from '../../sdk/index.js';
import type { CodeLayout, Instrumentation, TagScheme } from '../backends/machine-code.js';
import type { WorkerThread } from '../execution/addon.js';
import type { ExecutionOptions, Outcome } from '../execution/contract.js';
import type { Program } from '../ir/index.js';
import type { InstructionTracking } from '../ir/tracking.js';
import { addGeneratedCode, addSharedCode, type LoadedCode } from './code-entries.js';
import { RunLog } from './run-log.js';
import { chooseTags, tagRegister, type Tags } from './tag-scheme.js';

export interface Recording {
  readonly log: RunLog;
  /** Cheap: the dictionary and the profile are put together when they are asked for. */
  stop(code: readonly LoadedCode[], warnings: readonly string[]): Pick<Outcome<never>, 'dictionary' | 'profile'>;
  discard(): void;
}

const hasSharedCode = new WeakSet<Program>();

/** Connects one compilation of a program to the samplers and the dictionary. */
export class Profiler implements Instrumentation {
  readonly tags: TagScheme;
  readonly addresses: boolean;
  readonly landingPads: boolean;
  private readonly chosen: Tags;
  private readonly layouts = new Map<LoadedCode, Promise<CodeLayout>>();

  constructor(
    private readonly program: Program,
    private readonly options: ExecutionOptions,
  ) {
    const { sampler = 'none', tagging = 'calls', addresses } = options;
    if (sampler !== 'none' || tagging === 'all') this.tracking();
    if (sampler === 'poll' && (tagging !== 'calls' || addresses)) {
      throw new UsageError('The poll sampler reads one word, so it has no instruction addresses and no registers.');
    }
    this.addresses = addresses ?? false;
    this.landingPads = sampler !== 'none' && sampler !== 'poll' && tagging !== 'all';
    this.chosen = chooseTags(program, sampler === 'poll' ? 'poll' : tagging, options);
    this.tags = this.chosen.scheme;
  }

  start(workers: readonly WorkerThread[]): Recording {
    const log = new RunLog(workers.map(({ tid }) => tid));
    const session = this.startSampler(workers);
    return {
      log,
      discard: () => session?.discard(),
      stop: (loaded, warnings) => {
        session?.stop([]);
        log.until = process.hrtime.bigint();
        const code = [...loaded];
        let built: Promise<Dictionary> | undefined;
        const dictionary = (): Promise<Dictionary> => (built ??= this.buildDictionary(code, log));
        const profileOf = async (stopped: SamplingSession): Promise<Profile> => {
          const profile = stopped.stop([await dictionary()]);
          profile.facts.warnings.push(...warnings);
          return this.nameGeneratedCode(profile, code);
        };
        return { dictionary, profile: session && (() => profileOf(session)) };
      },
    };
  }

  private startSampler(workers: readonly WorkerThread[]): SamplingSession | undefined {
    const { sampler = 'none', frequency, event, stacks, addresses } = this.options;
    if (sampler === 'none') return undefined;
    const registers = addresses ? allRegisters : this.tags.mode === 'none' ? [] : [tagRegister];
    const threads = workers.map(({ tid, word }, index) => ({ tid, name: `worker ${index}`, pollWord: word }));
    return startSampling({ sampler, frequency, event, stacks, registers, threads, precise: !addresses });
  }

  private tracking(): InstructionTracking {
    if (!this.program.tracking)
      throw new UsageError('The program was built without a dictionary, so it has no profile.');
    return this.program.tracking;
  }

  private async buildDictionary(code: readonly LoadedCode[], log: RunLog): Promise<Dictionary> {
    const tracking = this.tracking();
    await Promise.all(code.map((loaded) => this.describe(loaded)));
    if (!hasSharedCode.has(this.program)) addSharedCode(this.program, tracking);
    hasSharedCode.add(this.program);
    this.chosen.declare?.();
    log.moveInto(tracking.dictionary);
    const dictionary = tracking.dictionary.build();
    // The next program in this process gives the same tags other meanings.
    const lifetime = { pid: process.pid, from: String(log.from), until: String(log.until) };
    // Every compilation for polling adds the same field.
    const fields = new Map(dictionary.tags?.map((field) => [`${field.level} ${field.guard?.value}`, field]));
    if (this.tags.mode === 'none') delete dictionary.tags;
    else dictionary.tags = Array.from(fields.values(), (field) => ({ ...field, ...lifetime }));
    return dictionary;
  }

  /** Adds the code to the dictionary, once. */
  private describe(loaded: LoadedCode): Promise<CodeLayout> {
    let described = this.layouts.get(loaded);
    if (!described) {
      described = loaded.code.layout().then((layout) => {
        addGeneratedCode(this.tracking(), layout, { pid: process.pid, from: loaded.from, until: loaded.until });
        return layout;
      });
      this.layouts.set(loaded, described);
    }
    return described;
  }

  /** Generated code is in no file, so only the engine can fill in its symbols. */
  private async nameGeneratedCode(profile: Profile, code: readonly LoadedCode[]): Promise<Profile> {
    const layouts = await Promise.all(code.map((loaded) => this.describe(loaded)));
    const name = (location: Location): void => {
      layouts.forEach(({ address, size, functions }, version) => {
        const offset = Number((location.address ?? 0n) - address) - (location.returnAddress ? 1 : 0);
        if (offset < 0 || offset >= size) return;
        location.symbol = functions.findLast((extent) => extent.offset <= offset)?.name;
        location.module = `[${code[version].code.backend}]`;
        location.offset = location.buildId = location.linkageName = undefined;
      });
    };
    const { format, facts, tables, dictionaries } = profile;
    let named = 0;
    async function* batches(): AsyncIterable<SampleBatch> {
      for await (const batch of profile.batches()) {
        while (named < tables.locations.length) name(tables.locations[named++]);
        yield batch;
      }
    }
    return { format, facts, tables, dictionaries, batches, advise: profile.advise?.bind(profile) };
  }
}
