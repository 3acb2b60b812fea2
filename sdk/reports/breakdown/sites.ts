import type { Analysis } from '../../attribution/analysis.js';
import type { Owner } from '../../attribution/components.js';
import type { AttributedBatch, ProfileLevel } from '../../attribution/levels.js';
import { StringTable } from '../../collections/string-table.js';
import { TupleTable } from '../../collections/tuple-table.js';
import { SampleSplitter, type SamplePart } from './sample-parts.js';
import { StackFrames, type FrameOptions } from './stack-frames.js';

/** What the samples of one site agree on, as columns of a tuple. A place is a location without its address. */
const columns = { event: 0, thread: 1, origin: 2, calls: 3, place: 4 };

/** Numbers the sites. A site is the samples that no level, thread, event or stack of names can tell apart. */
export class Sites {
  readonly splitter: SampleSplitter;
  readonly frames: StackFrames;
  /** The levels of the splitter, then the built-in ones. */
  readonly levels: ProfileLevel[];
  private readonly table = new TupleTable(Object.keys(columns).length);
  /** Each built-in level, with its key for each site. */
  private readonly builtIn: { level: ProfileLevel; keys: number[] }[];
  private readonly places = new StringTable();
  private readonly placeByLocation: number[] = [];
  private ids = new Int32Array(0);

  constructor(
    private readonly analysis: Analysis,
    options?: FrameOptions,
  ) {
    this.splitter = new SampleSplitter(analysis);
    this.frames = new StackFrames(analysis, this.splitter, options);
    const builtIn = analysis.levelIds.filter((id) => analysis.isBuiltIn(id)).map((id) => analysis.level(id));
    this.builtIn = builtIn.map((level) => ({ level, keys: [] }));
    this.levels = [...this.splitter.levels, ...builtIn];
  }

  get length(): number {
    return this.table.length;
  }

  /** The site of each row. The column is reused. */
  identify(batch: AttributedBatch): Int32Array {
    const { table, placeByLocation } = this;
    const { key } = table;
    const { locations } = this.analysis.profile.tables;
    for (let location = placeByLocation.length; location < locations.length; location++) {
      const { symbol, module, file, line, kernel, inlinedInto } = locations[location];
      placeByLocation.push(
        this.places.intern([symbol, module, file, line, kernel, inlinedInto?.at(-1)?.symbol].join('\0')),
      );
    }
    if (this.ids.length < batch.length) this.ids = new Int32Array(batch.length);
    for (let row = 0; row < batch.length; row++) {
      const next = table.length;
      key[columns.event] = batch.event[row];
      key[columns.thread] = batch.thread[row];
      key[columns.origin] = batch.origin[row];
      key[columns.calls] = this.frames.calls(batch.stack ? batch.stack[row] : -1, batch.location[row]);
      key[columns.place] = placeByLocation[batch.location[row]];
      this.ids[row] = table.intern();
      if (this.ids[row] === next) for (const { level, keys } of this.builtIn) keys.push(level.keys(batch)[row]);
    }
    return this.ids;
  }

  event(site: number): number {
    return this.table.at(site, columns.event);
  }

  thread(site: number): number {
    return this.table.at(site, columns.thread);
  }

  origin(site: number): number {
    return this.table.at(site, columns.origin);
  }

  parts(site: number): SamplePart[] {
    return this.splitter.of(this.origin(site));
  }

  /** `level` is an index into `levels`. */
  owner(site: number, part: SamplePart, level: number): Owner {
    const builtIn = level - this.splitter.levels.length;
    return builtIn < 0
      ? part.owners[level]
      : this.levels[level].outcome(this.builtIn[builtIn].keys[site]).shares[0].owner;
  }

  /** The innermost frame. */
  frame(site: number, part: SamplePart): number {
    return this.frames.owned(part, this.table.at(site, columns.calls));
  }
}
