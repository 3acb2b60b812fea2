import {
  InputError,
  TableBuilder,
  validateDictionary,
  type Dictionary,
  type InputFile,
  type Profile,
  type RunFacts,
} from '../../../../sdk/index.js';
import type { AgentApplication, AgentHeader, AgentProcess, AgentStream } from './engine-stream.js';
import { jvmServices } from './jvm-services.js';
import { contentOf, damaged, recordsOf, type StoredRecord, type ThreadsRecord } from './records.js';
import { batchesOf, type Application, type StoredSamples } from './samples.js';

function loadDictionary(record: StoredRecord): Dictionary {
  const dictionary = contentOf(record, 'D');
  const error = validateDictionary(dictionary).find(({ severity }) => severity === 'error');
  if (error) throw damaged(record, `${dictionary.name}: ${error.pointer}: ${error.message}`);
  return dictionary;
}

const mostNamed = 10;

function describeFallback([reason, processes]: [string, Set<string>]): string {
  const more = processes.size > mostNamed ? ` and ${processes.size - mostNamed} more` : '';
  return `${reason}: ${[...processes].slice(0, mostNamed).join(', ')}${more}.`;
}

/** Takes in the records of any number of files, and hands out profiles. Samples are read only when asked for. */
export class AgentRecording {
  private readonly applications = new Map<string, Application>();
  private readonly processes = new Set<string>();
  private readonly samplers = new Set<string>();
  private readonly warnings = new Set<string>();
  /** By the sentence that says why a lesser sampler was used, the JVMs that used it. */
  private readonly fallbacks = new Map<string, Set<string>>();
  private frequency: number | undefined;
  private hasGivenServices = false;

  constructor(private readonly stream: AgentStream) {}

  get isEmpty(): boolean {
    return this.applications.size === 0;
  }

  readonly warn = (message: string): void => void this.warnings.add(message);

  /** Returns a function that takes one file's records in order, and gives back those that hold samples. */
  fileReader(): (record: StoredRecord) => StoredSamples | undefined {
    let application: Application | undefined;
    return (record) => {
      if (record.kind === 'A') application = this.applicationOf(contentOf(record, 'A'));
      else if (!application) throw damaged(record, 'the record that names the application is missing');
      else if (record.kind === 'S') return { application, record };
      else if (record.kind === 'T') this.addThreads(application, record);
      else if (record.kind === 'W') this.warn(contentOf(record, 'W'));
      else if (record.kind === 'N') this.addNote(application, record);
      else if (record.kind !== 'D') throw damaged(record, `unknown kind of record ${JSON.stringify(record.kind)}`);
      else application.meaning.addDictionary(contentOf(record, 'D').name!, () => loadDictionary(record));
      return undefined;
    };
  }

  /**
   * These samples as a profile, with the dictionaries that no earlier one had. A `draft` may lack small changes.
   * `foreign` are the dictionaries that the program has written itself.
   */
  profileOf(
    samples: readonly StoredSamples[],
    stage: 'draft' | 'whole' | 'last',
    foreign: readonly Dictionary[] = [],
  ): Profile {
    const applications = [...this.applications.values()];
    const meanings: AgentApplication[] = [...new Set(applications.map(({ meaning }) => meaning))];
    const dictionaries = meanings.flatMap((meaning) => meaning.takeDictionaries(stage !== 'draft'));
    if (stage === 'last') meanings.forEach((meaning) => meaning.finish());
    const { name, generatedFile } = this.stream;
    const foreignLevels = foreign.flatMap(({ levels }) => levels.map(({ id }) => id)).filter((id) => id !== 'line');
    const levels = [...new Set([...meanings.flatMap((meaning) => meaning.levels), ...foreignLevels])];
    if (!this.hasGivenServices && levels.length > 0) {
      dictionaries.push(jvmServices(name, levels));
      this.hasGivenServices = true;
    }
    const facts: RunFacts = {
      origin: applications.map(({ origin }) => origin).reduce((earliest, each) => (each < earliest ? each : earliest)),
      clock: 'monotonic',
      lost: 0,
      warnings: [...Array.from(this.fallbacks, describeFallback), ...this.warnings],
      sampler: [...this.samplers].join(' and ') || undefined,
      frequency: this.frequency,
      command: meanings.map(({ title }) => title).join(', '),
    };
    const tables = new TableBuilder();
    const { warnings } = this;
    function* batches(): ReturnType<typeof batchesOf> {
      yield* batchesOf(samples, { facts, tables }, generatedFile);
      // An engine may have found fault with the samples.
      facts.warnings = [...new Set([...facts.warnings, ...warnings])];
    }
    return { format: name, facts, tables, dictionaries, batches };
  }

  private applicationOf(header: AgentHeader): Application {
    const key = `${header.id} ${header.origin}`;
    if (!this.applications.has(key)) {
      const [first] = this.stream.isOneApplication ? this.applications.values() : [];
      const sharesRecording = (): boolean => this.applications.size > 1;
      const meaning = first?.meaning ?? this.stream.start(header, { warn: this.warn, sharesRecording });
      const origin = BigInt(header.origin) * 1_000_000n;
      this.applications.set(key, {
        meaning,
        origin,
        delay: Number(origin - (first?.origin ?? origin)),
        processes: new Map(),
      });
    }
    return this.applications.get(key)!;
  }

  private addNote({ meaning }: Application, record: StoredRecord): void {
    const note = contentOf(record, 'N');
    try {
      meaning.addNote?.(note);
    } catch (error) {
      throw error instanceof InputError ? damaged(record, error.message) : error;
    }
  }

  private addThreads({ meaning, processes, delay }: Application, record: StoredRecord): void {
    const threads = contentOf(record, 'T');
    if (!processes.has(threads.executor)) processes.set(threads.executor, this.newProcess(threads));
    try {
      const spans = threads.spans.map((span) => ({ ...span, from: span.from + delay, until: span.until + delay }));
      meaning.addSpans(spans, processes.get(threads.executor)!, threads);
    } catch (error) {
      throw error instanceof InputError ? damaged(record, error.message) : error;
    }
    threads.warnings.forEach(this.warn);
    this.samplers.add(threads.sampler);
    if (threads.obstacle !== undefined) {
      const reason = `Sampled with ${threads.sampler === 'jfr' ? 'JFR' : threads.sampler}, as ${threads.obstacle}`;
      const { process = 'java' } = meaning.threadOf(processes.get(threads.executor)!);
      this.fallbacks.set(reason, (this.fallbacks.get(reason) ?? new Set<string>()).add(process));
    }
    this.frequency = threads.frequency;
  }

  /** Containers on one machine may have the same host name and the same pid. */
  private newProcess({ executor, host: name, pid }: ThreadsRecord): AgentProcess {
    if (name === '') return { id: executor, pid };
    let host = name;
    for (let number = 2; this.processes.has(`${pid} ${host}`); number++) host = `${name} (${number})`;
    this.processes.add(`${pid} ${host}`);
    return { id: executor, host, pid };
  }
}

/**
 * The files that an engine's agent wrote, as one profile. They must stay open while it is read. If it is `tolerant`,
 * damage costs only the rest of its file.
 */
export function readAgentFiles(stream: AgentStream, inputs: readonly InputFile[], tolerant = false): Profile {
  const recording = new AgentRecording(stream);
  const samples: StoredSamples[] = [];
  for (const input of inputs) {
    const read = recording.fileReader();
    let end = 0;
    try {
      for (const record of recordsOf(input, stream.magic)) {
        const stored = read(record);
        if (stored && tolerant) contentOf(record, 'S');
        if (stored) samples.push(stored);
        end = record.end;
      }
      if (end < input.size) recording.warn(`${input.name}: cut short at byte ${end}. Read the records before that.`);
    } catch (error) {
      if (!tolerant || !(error instanceof InputError)) throw error;
      recording.warn(`${error.message} The rest of this file is left out.`);
    }
  }
  if (recording.isEmpty) throw new InputError(`${inputs[0].name}: ends before its first whole record.`);
  return recording.profileOf(samples, 'last');
}
