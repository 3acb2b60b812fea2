import { InputError, type Dictionary, type Location, type Thread } from '../../../sdk/index.js';
import type { AgentApplication, AgentProcess, AgentSpan, AgentStream } from '../../runtimes/jvm/index.js';
import { BlurWatch } from './blur-watch.js';
import { FlinkJob, type TaskSpan } from './job.js';
import { checkedNote, type CodeNote } from './notes.js';
import { generatedFile } from './stack-reader.js';

const knownVersions = /^(1\.20|2\.\d+)\b/;

/** The jobs of all JVMs that wrote to one folder. */
class Cluster implements AgentApplication {
  readonly title = 'Flink';
  readonly levels = ['expression', 'operator', 'subtask', 'chain', 'job'];
  private readonly jobs = new Map<string, FlinkJob>();
  private readonly code = new Map<string, CodeNote[]>();
  /** By process and thread. */
  private readonly spans = new Map<string, Map<number, TaskSpan>>();
  /** The jobs that have new operators or code, and those that have only run on. */
  private readonly changed = new Set<FlinkJob>();
  private readonly prolonged = new Set<FlinkJob>();

  constructor(
    private readonly origin: bigint,
    private readonly warn: (message: string) => void,
  ) {}

  addDictionary(): void {}

  addNote(content: unknown): void {
    const note = checkedNote(content as Record<string, unknown>);
    if ('version' in note && !knownVersions.test(note.version)) {
      this.warn(`Flink ${note.version} is not a version that tailorprof knows (1.20 and 2). Operators may be missing.`);
    } else if ('isBlurred' in note) {
      this.warn("A JVM would not keep its JIT from blurring lines, so one expression may have its neighbours' time.");
    } else if ('file' in note) {
      const others = this.code.get(note.file)?.filter(({ nodes }) => nodes[0]?.id !== note.nodes[0]?.id) ?? [];
      this.code.set(note.file, [...others, note]);
      for (const job of this.jobs.values()) if (job.files.has(note.file)) this.changed.add(job);
    } else if ('job' in note) {
      const job = this.jobOf(note.job);
      if ('uses' in note) job.files.add(note.uses);
      else if ('entryOf' in note) job.entries.set(note.entryOf, note.entry);
      else job.operators.set(`${note.chain} ${note.operator}`, note);
      this.changed.add(job);
    }
  }

  addSpans(spans: readonly AgentSpan[], process: AgentProcess): void {
    for (const given of spans) {
      const span = { ...given, process } as TaskSpan;
      if (typeof span.job !== 'string' || typeof span.chain !== 'string') throw new InputError('a span names no task');
      const thread = `${process.id} ${span.thread}`;
      this.spans.set(thread, (this.spans.get(thread) ?? new Map<number, TaskSpan>()).set(span.from, span));
      this.jobOf(span.job).spans.set(`${thread} ${span.from}`, span);
      this.prolonged.add(this.jobOf(span.job));
    }
  }

  threadOf({ host, pid }: AgentProcess, tid?: number, name?: string): Thread {
    return { host, pid, tid, name, process: `TaskManager ${pid} on ${host}` };
  }

  tagOf(frames: readonly Location[], process: AgentProcess, tid: number, time: number): bigint {
    for (const { job, chain, from, until } of this.spans.get(`${process.id} ${tid}`)?.values() ?? []) {
      if (from <= time && time <= until) return this.jobs.get(job)!.tagOf(frames, chain);
    }
    return 0n;
  }

  takeDictionaries(all: boolean): Dictionary[] {
    const jobs = [...new Set([...this.changed, ...(all ? this.prolonged : [])])];
    for (const job of jobs) [this.changed, this.prolonged].forEach((set) => set.delete(job));
    return jobs.filter(({ operators }) => operators.size > 0).map((job) => job.dictionary(this.code, this.origin));
  }

  finish(): void {
    const jobs = [...this.jobs.values()];
    const isCalc = ({ name }: { name: string }): boolean => /^(Calc|MultipleInput)\[/.test(name);
    const classes = jobs.flatMap(({ operators }) =>
      [...operators.values()].filter(isCalc).map(({ classes }) => classes[0]),
    );
    if (classes.some((file) => generatedFile.test(file) && !this.code.has(file))) {
      this.warn('Some operators are not split into expressions, as the JVM that planned their job was not recorded.');
    }
    if (jobs.length === 0) {
      this.warn('No task ran in a JVM that was recorded. For a cluster, see "record --engine flink --print-conf".');
    }
  }

  private jobOf(id: string): FlinkJob {
    return this.jobs.get(id) ?? this.jobs.set(id, new FlinkJob(id, new BlurWatch(this.warn))).get(id)!;
  }
}

/** The meaning of the `.tpflink` files that Flink's JVMs write. */
export const flinkStream: AgentStream = {
  name: 'flink',
  magic: 'TPFLINK',
  isOneApplication: true,
  generatedFile,
  start: ({ origin }, { warn }) => new Cluster(BigInt(origin) * 1_000_000n, warn),
};
