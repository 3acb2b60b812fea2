import type { Location } from '../../../sdk/index.js';
import { phase, recordType, type Fields, type RunId } from './records.js';
import type { Place } from './plan.js';
import type { RunOf, Workload } from './workload.js';

export interface BackendSample extends Place {
  backend: Backend;
  run?: RunOf;
  time: bigint;
  period: number;
  address: bigint;
  message: number;
  isWallClock: boolean;
}

interface Binary {
  address: bigint;
  size: bigint;
  offset: bigint;
  path: string;
}

/** Older samples without a run have been stored, so no claim could reach them. */
const mostLoose = 10_000;

/** One process of the server, as its records tell of it. */
export class Backend {
  pid = 0;
  /** Present in a parallel worker. */
  leader?: number;
  /** In a parallel worker, its leader's run. */
  leadersRun?: RunOf;
  /** The run that has last started workers, and the hash of the text that it gave them. */
  launch?: { run: RunOf; text: bigint };
  private readonly waits = new Map<number, string>();
  private readonly binaries = new Map<bigint, Binary>();
  /** Samples without a run: those that nothing is known of, and those of the text that was prepared last. */
  private loose: BackendSample[] = [];
  private prepared = { text: 0n, samples: [] as BackendSample[] };

  constructor(private readonly workload: Workload) {}

  read(type: number, fields: Fields): void {
    switch (type) {
      case recordType.hello:
        [this.pid, this.leader] = [fields.int32(), fields.int32() || undefined];
        return void this.workload.backends.set(this.pid, this);
      case recordType.sample:
        return this.readSample(fields);
      case recordType.description:
        return this.workload.describe(fields.uint64(), fields.rest());
      case recordType.runs:
        return this.readRuns(fields);
      case recordType.prepared:
        return this.notePrepared(fields.uint64(), Number(BigInt.asIntN(32, fields.uint64())));
      case recordType.claim:
        return this.claim(this.runOf(fields.runId()), fields.uint64());
      case recordType.launch:
        return this.noteLaunch(this.runOf(fields.runId()), fields.uint64());
      case recordType.waitName:
        return void this.waits.set(fields.int32(), fields.rest().toString());
      case recordType.binary: {
        const [address, size, offset] = [fields.uint64(), fields.uint64(), fields.uint64()];
        return void this.binaries.set(address, { address, size, offset, path: fields.rest().toString() });
      }
      case recordType.lost:
        return void (this.workload.lost += Number(fields.uint64()));
      default:
        throw new RangeError(`There is no record of type ${type}.`);
    }
  }

  end(): void {
    if (this.workload.backends.get(this.pid) === this) this.workload.backends.delete(this.pid);
    this.loose = this.prepared.samples = [];
  }

  locate(address: bigint): Location {
    for (const binary of this.binaries.values()) {
      const within = address - binary.address;
      if (within < 0n || within >= binary.size) continue;
      return binary.path.includes('/')
        ? { address, module: binary.path, offset: Number(binary.offset + within) }
        : { module: '[vdso]' };
    }
    return { module: '[JIT]', symbol: 'Code compiled by the JIT' };
  }

  private runOf(id: RunId): RunOf | undefined {
    if (id.plan === 0n) return undefined;
    const run = { ...id, pid: this.pid };
    if (id.isSingle) this.workload.noteSingle(run);
    return run;
  }

  private readSample(fields: Fields): void {
    const sample: BackendSample = {
      backend: this,
      run: this.runOf(fields.runId()),
      time: fields.uint64(),
      period: Number(fields.uint64()),
      address: fields.uint64(),
      node: fields.int32(),
      list: fields.int16(),
      member: fields.int16(),
      wait: this.waits.get(fields.int32()),
      message: fields.int32(),
      isWallClock: fields.int32() !== 0,
    };
    this.workload.samples.push(sample);
    if (!sample.run && this.loose.push(sample) > 2 * mostLoose) this.loose = this.loose.slice(mostLoose);
  }

  private readRuns(fields: Fields): void {
    const run = this.runOf(fields.runId());
    const [until, elapsed, count, literalsVary] = [fields.uint64(), fields.uint64(), fields.int32(), fields.int32()];
    const rows = new Map<number, number>();
    while (!fields.isAtEnd) rows.set(fields.double(), fields.double());
    if (run) this.workload.groupOf(run).addRuns({ count, elapsed: Number(elapsed), until, rows });
    else if (this.leadersRun) this.workload.groupOf(this.leadersRun).addRows(rows);
    if (run && literalsVary) this.workload.noteOtherLiterals(run.plan);
  }

  private notePrepared(text: bigint, parsedIn: number): void {
    for (const sample of this.loose) {
      if (sample.node === phase.other && parsedIn !== 0 && sample.message === parsedIn) sample.node = phase.parsing;
    }
    const earlier = this.prepared.text === text ? this.prepared.samples.slice(-mostLoose) : [];
    this.prepared = { text, samples: [...earlier, ...this.loose.filter(({ node }) => node !== phase.other)] };
    this.loose = [];
  }

  private claim(run: RunOf | undefined, text: bigint): void {
    if (text === this.prepared.text) for (const sample of this.prepared.samples) sample.run = run;
    this.prepared.samples = [];
  }

  private noteLaunch(run: RunOf | undefined, text: bigint): void {
    if (run) this.launch = { run, text };
    const launch = this.leader === undefined ? undefined : this.workload.backends.get(this.leader)?.launch;
    if (launch?.text === text) this.leadersRun = launch.run;
  }
}
