import {
  allocateBatch,
  readLines,
  TableBuilder,
  type InputFile,
  type Location,
  type MissingData,
  type Needs,
  type Profile,
  type RunFacts,
  type SampleBatch,
} from '../../../../sdk/index.js';
import { Grain, periodsWarning } from '../../weights.js';
import { adviseFolded } from '../advice.js';
import { isFoldedComment, splitCount } from './folded-line.js';
import { ownCopy } from './own-copy.js';
import { LineFaults } from './line-faults.js';

/** Flame graph tools mark a frame's kind with a suffix: `_[k]` kernel, `_[j]` compiled, `_[i]` inlined and so on. */
function parseFrame(text: string): Location {
  const suffix = /_\[([kjiw01])\]$/.exec(text);
  const name = suffix ? text.slice(0, suffix.index) : text;
  const location: Location = suffix?.[1] === 'k' ? { kernel: true } : {};
  if (name === '' || name === '[unknown]') return location;
  if (/^0x[\da-f]{1,16}$/i.test(name)) return { ...location, address: BigInt(name.toLowerCase()) };
  const place = / \(([^()]+):(\d+)\)$/.exec(name);
  if (!place) return { ...location, symbol: name };
  return { ...location, symbol: name.slice(0, place.index), file: place[1], line: Number(place[2]) };
}

const surveyedLines = 20_000;

/**
 * Whether each line has two counts, as `difffolded.pl` writes them. Names that end in a number look the same, but only
 * a few names do, or else they repeat without it.
 */
function isDifferential(input: InputFile): boolean {
  const stacks = new Set<string>();
  for (const line of readLines(input)) {
    const parts = splitCount(line);
    if (!parts) continue;
    const stack = splitCount(parts.stack)?.stack;
    if (stack === undefined || stacks.has(stack)) return false;
    if (stacks.add(ownCopy(stack)).size === surveyedLines) break;
  }
  return stacks.size > 1;
}

/** Lines such as `main;probe;hash 17`: frames from the outermost, and how many samples had them. */
export class FoldedStacks implements Profile {
  readonly format = 'folded';
  readonly facts: RunFacts = { origin: 0n, lost: 0, warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries = [];
  private readonly isDifferential: boolean;
  private readonly sampled = new Map<string, number>();
  private readonly calling = new Map<string, number>();

  constructor(
    private readonly input: InputFile,
    private readonly needs: Needs,
  ) {
    this.isDifferential = isDifferential(input);
    for (const name of this.isDifferential ? ['after', 'before'] : ['samples']) this.tables.event({ name });
    this.tables.thread({});
  }

  *batches(): Generator<SampleBatch> {
    const { input, tables } = this;
    const faults = new LineFaults(input, 'frames and a count');
    const batch = allocateBatch({ count: true, stack: this.needs.stacks });
    const grain = new Grain();
    let number = 0;
    for (const line of faults.lines()) {
      number++;
      const last = splitCount(line);
      const first = last && this.isDifferential ? splitCount(last.stack) : last;
      if (!first && !isFoldedComment(line)) faults.skip(number);
      if (!first) continue;
      for (const [event, { count }] of (this.isDifferential ? [last!, first] : [first]).entries()) {
        if (count === 0) continue;
        grain.see(count);
        this.append(batch, first.stack, event, count);
      }
      if (batch.length + 2 > batch.event.length) {
        yield batch;
        batch.length = 0;
      }
    }
    faults.report((message) => this.facts.warnings.push(message));
    if (grain.value) this.facts.warnings.push(periodsWarning(input.name, grain.value));
    if (grain.value) for (const event of tables.events) event.grain = grain.value;
    if (batch.length > 0) yield batch;
  }

  advise(missing: MissingData): string {
    return adviseFolded(missing);
  }

  private append(batch: SampleBatch, frames: string, event: number, count: number): void {
    const row = batch.length++;
    const leaf = frames.lastIndexOf(';');
    batch.event[row] = event;
    batch.location[row] = this.locate(frames.slice(leaf + 1), false);
    batch.period[row] = batch.count![row] = count;
    if (!batch.stack) return;
    const callers = leaf < 0 ? [] : frames.slice(0, leaf).split(';');
    batch.stack[row] = callers.reduce((stack, frame) => this.tables.stack(stack, this.locate(frame, true)), -1);
  }

  private locate(frame: string, isCaller: boolean): number {
    const known = isCaller ? this.calling : this.sampled;
    let id = known.get(frame);
    if (id === undefined) {
      const copy = ownCopy(frame);
      const location = parseFrame(copy);
      if (isCaller && location.address !== undefined) location.returnAddress = true;
      known.set(copy, (id = this.tables.location(location)));
    }
    return id;
  }
}
