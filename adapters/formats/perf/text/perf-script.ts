import {
  allocateBatch,
  InputError,
  readLines,
  TableBuilder,
  type InputFile,
  type MissingData,
  type Needs,
  type Profile,
  type RunFacts,
  type SampleBatch,
} from '../../../../sdk/index.js';
import { adviseScript } from '../advice.js';
import { addEvent, asksNoSkid, describeEvent, maxEvents } from '../events.js';
import { chooseRegisters, fullRegisterName, perfRegisterName } from '../registers.js';
import { ownCopy } from './own-copy.js';
import { ScriptFrames } from './script-frames.js';
import { readSamples, surveyColumns, type ScriptColumns, type ScriptSample } from './script-samples.js';
import { LineFaults } from './line-faults.js';

/** The columns of a text are decided from this many lines. */
const surveyedLines = 20_000;

function storeHex(words: Uint32Array, row: number, digits: string): void {
  words[2 * row] = parseInt(digits.slice(-8), 16);
  words[2 * row + 1] = digits.length > 8 ? parseInt(digits.slice(-16, -8), 16) : 0;
}

function endsInLineBreak(input: InputFile): boolean {
  const tail = new Uint8Array(2);
  input.read(tail, Math.max(0, input.size - 2));
  return /[\r\n]\0?$/.test(String.fromCharCode(...tail));
}

/** The text that `perf script` prints, with any choice of columns. */
export class PerfScript implements Profile {
  readonly format = 'perf-script';
  readonly facts: RunFacts = { origin: 0n, lost: 0, sampler: 'perf', warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries = [];
  private readonly columns: ScriptColumns;
  private readonly frames = new ScriptFrames(this.tables);
  private readonly eventIds = new Map<string, number>();
  private readonly threadIds = new Map<string, number>();
  private readonly start = { seconds: 0, nanoseconds: 0 };
  /** Each wanted register, with the text that precedes its value. */
  private registerColumns: { label: string; words: Uint32Array }[] = [];

  constructor(
    private readonly input: InputFile,
    private readonly needs: Needs,
  ) {
    const head: string[] = [];
    for (const line of readLines(input)) if (head.push(line) === surveyedLines) break;
    this.columns = surveyColumns(head);
    this.readHeader(head.filter((line) => line.startsWith('# ')).join('\n'));
    const first = this.columns.samples.find((sample) => sample.seconds !== undefined && sample.seconds < 2 ** 34);
    if (first) {
      this.start = { seconds: first.seconds!, nanoseconds: first.nanoseconds! };
      this.facts.origin = BigInt(first.seconds!) * 1_000_000_000n + BigInt(first.nanoseconds!);
    }
  }

  *batches(): Generator<SampleBatch> {
    const { input, facts, columns } = this;
    const warn = (message: string): void => void facts.warnings.push(message);
    const faults = new LineFaults(input, 'a sample or a frame like those before it');
    const batch = this.allocate();
    let held: ScriptSample | undefined;
    for (const sample of readSamples(faults.lines(), columns, { lost: (count) => (facts.lost += count) })) {
      if (held) this.append(batch, held);
      held = this.isSample(sample) ? sample : undefined;
      if (!held) faults.skip(sample.line);
      if (batch.length === batch.event.length) {
        yield batch;
        batch.length = 0;
      }
    }
    if (held && !endsInLineBreak(input) && this.seemsCut(held)) {
      warn(`${input.name}: line ${held.line}: the file is cut short in this sample. The whole ones were read.`);
    } else if (held) {
      this.append(batch, held);
    }
    faults.report(warn);
    if (batch.length > 0) yield batch;
  }

  advise(missing: MissingData): string {
    return adviseScript(missing);
  }

  /** What `--header` adds. Without it, nothing says which clock the times are on. */
  private readHeader(header: string): void {
    const field = (name: string): string | undefined => new RegExp(`^# ${name} *: (.*)`, 'm').exec(header)?.[1].trim();
    this.facts.host = field('hostname');
    this.facts.command = field('cmdline');
    if (/^# clockid: monotonic \(|use_clockid = 1.*\bclockid = 1\b/m.test(header)) this.facts.clock = 'monotonic';
    else if (/^# (clockid:|event : .*sample_type)/m.test(header)) this.facts.clock = 'other';
  }

  private allocate(): SampleBatch {
    const { samples, hasTimes } = this.columns;
    const printed = [...new Set(samples.flatMap(({ registers = '' }) => registers.match(/\w+(?=:0x)/g) ?? []))];
    const architecture = printed.some((name) => /^(x\d+|lr|pc)$/i.test(name)) ? 'aarch64' : 'x86';
    const recorded = printed.map((name) => fullRegisterName(name, architecture));
    const registers = chooseRegisters(this.needs.registers, recorded);
    const batch = allocateBatch({
      time: hasTimes,
      stack: this.needs.stacks && samples.some((sample) => sample.chained),
      dataAddress: samples.some((sample) => sample.dataAddress !== undefined),
      weight: samples.some((sample) => sample.weight !== undefined),
      registers,
      hasRegisters: registers.length > 0,
    });
    this.registerColumns = Array.from(batch.registers ?? [], ([name, words]) => {
      return { label: ` ${printed.find((other) => other.toLowerCase() === perfRegisterName(name))}:0x`, words };
    });
    return batch;
  }

  /** With every column optional, any words could be a thread's name. A line must have what the others have. */
  private isSample(sample: ScriptSample): boolean {
    const { hasTimes, hasEvents, hasFrames, hasIds } = this.columns;
    if (hasTimes) return sample.seconds !== undefined;
    if (hasEvents) return sample.event !== undefined;
    return sample.frames.length > 0 || (hasIds ? sample.tid !== undefined : !hasFrames);
  }

  /** Whether the last sample lacks an ending that the first one has. */
  private seemsCut(last: ScriptSample): boolean {
    const ending = ({ event, frames, registers }: ScriptSample): number[] => [
      Number(event !== undefined),
      Number(frames.length > 0),
      Number(frames.at(-1)?.split('\n')[0].trimEnd().endsWith(')') ?? false),
      registers?.split(':').length ?? 0,
    ];
    const first = this.columns.samples.find((sample) => this.isSample(sample));
    return first !== undefined && ending(first).some((expected, index) => ending(last)[index] < expected);
  }

  private append(batch: SampleBatch, sample: ScriptSample): void {
    const { tables, start } = this;
    const row = batch.length++;
    const chain = this.frames.locate(sample.frames, batch.stack !== undefined);
    batch.event[row] = this.eventOf(sample);
    batch.thread[row] = this.threadOf(sample);
    batch.location[row] = chain[0];
    batch.period[row] = sample.period ?? 1;
    if (batch.time)
      batch.time[row] = (sample.seconds! - start.seconds) * 1e9 + (sample.nanoseconds! - start.nanoseconds);
    if (batch.dataAddress) storeHex(batch.dataAddress, row, sample.dataAddress ?? '0');
    if (batch.weight) batch.weight[row] = sample.weight ?? 0;
    if (batch.hasRegisters) batch.hasRegisters[row] = this.storeRegisters(` ${sample.registers ?? ''}`, row);
    if (batch.stack) {
      let stack = -1;
      for (let depth = chain.length - 1; depth > 0; depth--) stack = tables.stack(stack, chain[depth]);
      batch.stack[row] = stack;
    }
  }

  /** perf prints the interrupt registers and then the user's. The later value stays, as it is never the kernel's. */
  private storeRegisters(text: string, row: number): number {
    let found = 0;
    for (const { label, words } of this.registerColumns) {
      const at = text.lastIndexOf(label);
      const end = at < 0 ? -1 : text.indexOf(' ', at + 1);
      storeHex(words, row, at < 0 ? '0' : text.slice(at + label.length, end < 0 ? undefined : end));
      if (at >= 0) found = 1;
    }
    return found;
  }

  private eventOf({ event = 'samples', period, line }: ScriptSample): number {
    let id = this.eventIds.get(event);
    if (id === undefined) {
      if (this.eventIds.size === maxEvents)
        throw new InputError(`${this.input.name}: line ${line}: more than ${maxEvents} events.`);
      const name = ownCopy(event);
      const described = describeEvent(name, this.tables.events, period !== undefined);
      if (asksNoSkid(name)) described.precise = true;
      this.eventIds.set(name, (id = addEvent(this.tables, described)));
    }
    return id;
  }

  private threadOf({ pid, tid, name }: ScriptSample): number {
    const key = `${pid} ${tid} ${name}`;
    let id = this.threadIds.get(key);
    if (id === undefined)
      this.threadIds.set(ownCopy(key), (id = this.tables.thread({ pid, tid, name: name && ownCopy(name) })));
    return id;
  }
}
