import { join } from 'node:path';
import {
  allocateBatch,
  InputError,
  TableBuilder,
  type InputFile,
  type MissingData,
  type Needs,
  type Profile,
  type RunFacts,
  type SampleBatch,
} from '../../../../sdk/index.js';
import { adviseRecording } from '../advice.js';
import { addEvent, describeEvent } from '../events.js';
import { JitSymbols } from '../jit/jit-symbols.js';
import {
  architectureNamed,
  chooseRegisters,
  instructionPointer,
  perfRegisterName,
  registersIn,
  type Architecture,
} from '../registers.js';
import { openSideFile } from '../side-file.js';
import { KernelSymbols } from '../symbols/kernel-symbols.js';
import { FrameRules } from '../unwinding/frame-rules.js';
import { sampleField, type Attribute } from './attribute.js';
import { buildIdFinder } from './build-ids.js';
import { readFileHeader, type FileHeader } from './file-header.js';
import { loadZstd, type Decompress } from '../../../../sdk/files/zstd.js';
import { GroupCounters } from './group-counters.js';
import { NeedsZstd, readRecords, type RecordRun } from './record-stream.js';
import { Resolver } from './resolver.js';
import { canUnwind, SampleDecoder } from './sample-decoder.js';
import { Survey } from './survey.js';

export async function openPerfData(input: InputFile, needs: Needs): Promise<Profile> {
  try {
    return new PerfData(input, needs, undefined);
  } catch (error) {
    // A killed recording does not say that it is compressed, and most files need not pay for loading the decoder.
    if (error instanceof NeedsZstd) return new PerfData(input, needs, await loadZstd());
    throw error;
  }
}

class PerfData implements Profile {
  readonly format = 'perf-data';
  readonly facts: RunFacts = { origin: 0n, lost: 0, sampler: 'perf', warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries = [];
  private readonly header: FileHeader;
  private readonly survey: Survey;
  /** The events that can have samples. */
  private readonly attributes: Attribute[];
  private readonly architecture: Architecture;
  private readonly eventIds = new Map<Attribute, number>();
  private readonly warn = (message: string): void => void this.facts.warnings.push(message);

  constructor(
    private readonly input: InputFile,
    private readonly needs: Needs,
    private readonly decompress: Decompress | undefined,
  ) {
    this.header = readFileHeader(input, this.warn);
    const { features } = this.header;
    this.survey = new Survey(this.header.attributes, features, this.warn);
    for (const run of this.records(this.warn)) this.survey.read(run);
    this.survey.history.replay();

    const all = this.survey.layouts.all.map((layout) => layout.attribute);
    if (all.length === 0)
      throw new InputError(`${input.name}: byte ${input.size}: the file ends before its first event.`);
    if (features.eventNames.length === all.length) {
      all.forEach((attribute, index) => (attribute.name = features.eventNames[index] || attribute.name));
    }
    this.attributes = all.filter((attribute) => !attribute.dummy);
    this.architecture = features.machine ? architectureNamed(features.machine) : this.guessArchitecture();
    for (const attribute of this.attributes) this.eventOf(attribute);
    this.noteFacts();
  }

  *batches(): Generator<SampleBatch> {
    const { tables, needs, survey, architecture } = this;
    const recorded = this.attributes
      .flatMap(({ userRegisters, interruptRegisters }) => registersIn(userRegisters | interruptRegisters, architecture))
      .filter((name) => name !== undefined);
    const registers = chooseRegisters(needs.registers, recorded);
    const batch = allocateBatch({
      time: survey.layouts.all.some((layout) => layout.time !== 0),
      stack:
        needs.stacks &&
        (this.samplesHold(sampleField.callChain) || recorded.includes(instructionPointer(architecture))),
      dataAddress: this.samplesHold(sampleField.address),
      weight: this.samplesHold(sampleField.weight | sampleField.weightStruct),
      registers,
      hasRegisters: registers.length > 0,
    });
    const counters = new GroupCounters(survey.layouts, ({ attribute }) => {
      const event = this.eventOf(attribute);
      tables.events[event].isReadAlong = true;
      return event;
    });
    const decoder = new SampleDecoder({
      counters,
      batch,
      tables,
      architecture,
      layouts: survey.layouts,
      origin: survey.origin,
      resolver: this.createResolver(),
      frameRules: new FrameRules(tables.locations, this.input.folder, this.warn),
      eventOf: (layout) => this.eventOf(layout.attribute),
    });
    for (const run of this.records(() => {})) {
      for (let next = decoder.decode(run, 0); next < run.count; next = decoder.decode(run, next)) {
        yield* counters.take(batch);
        yield batch;
        batch.length = 0;
      }
    }
    yield* counters.take(batch);
    if (batch.length > 0) yield batch;
  }

  advise(missing: MissingData): string {
    return adviseRecording(missing);
  }

  private *records(warn: (message: string) => void): Generator<RecordRun> {
    yield* readRecords(this.header.records, this.decompress, warn);
    if (!this.header.features.directory) return;
    // `perf record --threads` writes a folder, with a further file of records for each of its threads.
    for (let number = 0; ; number++) {
      const file =
        this.input.folder === undefined ? undefined : openSideFile(join(this.input.folder, `data.${number}`));
      if (!file && number === 0)
        warn(`${this.input.name}: its samples are in data.0 and so on, which are not beside it.`);
      if (!file) return;
      try {
        yield* readRecords({ file, start: 0, end: file.size }, this.decompress, warn);
      } finally {
        file.close();
      }
    }
  }

  private samplesHold(fields: number): boolean {
    return this.attributes.some((attribute) => attribute.sampleType & fields);
  }

  /** For a file that lost its features. The register mask or the dictionary usually tells. */
  private guessArchitecture(): Architecture {
    const beyondX86 = this.attributes.some(({ userRegisters }) => userRegisters >> 24n !== 0n);
    return beyondX86 || this.needs.registers.some((name) => /^(x\d+|lr)$/.test(name)) ? 'aarch64' : 'x86';
  }

  private eventOf(attribute: Attribute): number {
    let id = this.eventIds.get(attribute);
    if (id === undefined) {
      const hasPeriod = (attribute.sampleType & sampleField.period) !== 0 || attribute.period !== undefined;
      const event = describeEvent(attribute.name, this.tables.events, hasPeriod);
      if (attribute.asksNoSkid && this.architecture === 'x86') event.precise = true;
      this.eventIds.set(attribute, (id = addEvent(this.tables, event)));
    }
    return id;
  }

  private noteFacts(): void {
    const { facts, survey, attributes } = this;
    const { host, command } = this.header.features;
    Object.assign(facts, { origin: survey.origin, lost: survey.lost, host, command });
    facts.frequency = attributes.at(0)?.frequency;
    const monotonic = attributes.every((attribute) => attribute.monotonic && attribute.sampleType & sampleField.time);
    facts.clock = monotonic ? 'monotonic' : 'other';
    if (survey.throttles > 0) {
      const times = survey.throttles === 1 ? 'once' : `${survey.throttles} times`;
      this.warn(`The kernel throttled sampling ${times}, so parts of the run have no samples. Lower the frequency.`);
    }
    const lacksExactRegisters = ({ asksNoSkid, userRegisters, interruptRegisters }: Attribute): boolean =>
      asksNoSkid && userRegisters !== 0n && interruptRegisters === 0n;
    const [tag] = this.needs.registers.filter((name) => name !== '*');
    if (tag !== undefined && this.architecture === 'x86' && attributes.some(lacksExactRegisters)) {
      this.warn(
        `${this.input.name}: many kernels read a precise event's user registers late, so a tag may be the next ` +
          `operator's. Record with \`--intr-regs=${perfRegisterName(tag)}\` too.`,
      );
    }
    const lacksCallers = (attribute: Attribute): boolean =>
      attribute.excludesUserCallChain && !canUnwind(attribute, this.architecture);
    if (this.needs.stacks && attributes.some(lacksCallers)) {
      this.warn(
        `${this.input.name}: its user stacks are branch records, or memory of another processor than x86-64, which are not unwound. ` +
          'Record with `perf record -g`, or read the output of `perf script`.',
      );
    }
  }

  private createResolver(): Resolver {
    const { tables, survey, needs, warn } = this;
    const { features } = this.header;
    const { history, lastTime } = survey;
    if (!needs.symbols && !needs.lines)
      return new Resolver({ tables, history, buildIdOf: buildIdFinder(features, undefined) });
    const monotonic = this.facts.clock === 'monotonic';
    return new Resolver({
      tables,
      history,
      buildIdOf: buildIdFinder(features, warn),
      jit: new JitSymbols({ folder: this.input.folder, lines: needs.lines, monotonic, lastTime, warn }),
      kernel:
        survey.kernel &&
        new KernelSymbols({
          anchor: survey.kernel.path.slice('[kernel.kallsyms]'.length),
          anchorAddress: survey.kernel.offset,
          buildId: survey.kernel.buildId ?? features.buildIds.get('[kernel.kallsyms]'),
          host: features.host,
          release: features.release,
        }),
    });
  }
}
