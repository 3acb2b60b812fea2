import type { Analysis } from '../../attribution/analysis.js';
import type { Owner } from '../../attribution/components.js';
import { StringTable } from '../../collections/string-table.js';
import { TupleTable } from '../../collections/tuple-table.js';
import type { Location } from '../../samples/profile.js';
import { dictionaryLabel, ownerNamer } from '../component-names.js';
import type { SamplePart, SampleSplitter } from './sample-parts.js';

/** What a frame shows: a function, a dictionary, or an owner on one of the engine's levels. */
export interface FrameLabel {
  name: string;
  file?: string;
  line?: number;
  /** An index into the splitter's levels. */
  level?: number;
  owner?: Owner;
}

export interface FrameOptions {
  /** The one level to put above the calls. By default, all that the links connect to the default level. */
  level?: string;
  /** Keeps the lines of a function apart. */
  lines?: boolean;
}

interface FrameLevel {
  index: number;
  name(owner: Owner): string;
  /** It has a frame in every stack, if only to say that the owner is unknown. */
  isLeading: boolean;
  /** It is the default level, or leads there. */
  isBelow: boolean;
  /** Its components are instructions or lines. */
  isCode: boolean;
}

const unknown = '[unknown]';

/** The columns of the tuples that `StackFrames` numbers. */
const frameColumns = { parent: 0, label: 1 };
const graftColumns = { prefix: 0, original: 1 };

/** The levels whose components become frames, outermost first. */
function frameLevels(analysis: Analysis, { levels, lowestFirst }: SampleSplitter, asked: string | undefined): number[] {
  if (asked !== undefined) return lowestFirst.filter((level) => levels[level].id === asked);
  const below = lowestFirst.filter((level) => analysis.leadsTo(levels[level].id, analysis.defaultLevel));
  const others = lowestFirst.filter(
    (level) => !below.includes(level) && below.some((lower) => analysis.leadsTo(levels[lower].id, levels[level].id)),
  );
  return [...below, ...others].reverse();
}

/** Stacks by name, as a tree in which the engine's components are the outermost frames. Parents come first. */
export class StackFrames {
  readonly labels: FrameLabel[] = [];
  private readonly labelKeys = new StringTable();
  private readonly tree = new TupleTable(2);
  private readonly labelsByLocation: number[][] = [];
  private readonly framesByStack: number[] = [];
  /** A graft is the copy of a frame of calls below a prefix, which is the innermost frame of a part's owners. */
  private readonly grafts = new TupleTable(2);
  /** By graft, its frame. */
  private readonly grafted: number[] = [];
  private readonly prefixes = new Map<SamplePart, number>();
  private hasCallStacks: boolean | undefined;
  private readonly levels: FrameLevel[];

  constructor(
    private readonly analysis: Analysis,
    private readonly splitter: SampleSplitter,
    private readonly options: FrameOptions = {},
  ) {
    this.levels = frameLevels(analysis, splitter, options.level).map((index) => {
      const level = splitter.levels[index];
      const isLeading = level.id === (options.level ?? analysis.defaultLevel);
      const isCode = level.components.some(({ attributes: has }) => (has?.block ?? has?.line) !== undefined);
      const isBelow = analysis.leadsTo(level.id, analysis.defaultLevel);
      return { index, name: ownerNamer(level), isCode, isLeading, isBelow };
    });
  }

  get length(): number {
    return this.tree.length;
  }

  /** -1 at the top. */
  parent(frame: number): number {
    return this.tree.at(frame, frameColumns.parent);
  }

  /** An index into `labels`. */
  label(frame: number): number {
    return this.tree.at(frame, frameColumns.label);
  }

  /** The labels from a frame up to the top. */
  path(frame: number): number[] {
    const labels = [];
    for (; frame >= 0; frame = this.parent(frame)) labels.push(this.label(frame));
    return labels;
  }

  /** The innermost frame of a sample's own calls. */
  calls(stack: number, location: number): number {
    return this.below(stack < 0 ? -1 : (this.framesByStack[stack] ?? this.callers(stack)), location);
  }

  /** The innermost frame of the same calls, below the frames of their owners. */
  owned(part: SamplePart, calls: number): number {
    if (!this.prefixes.has(part)) this.prefixes.set(part, this.prefix(part));
    const prefix = this.prefixes.get(part)!;
    if (prefix < 0) return calls;
    if (this.parent(calls) < 0 && this.labels[this.label(calls)].name === unknown) return prefix;

    const pending: number[] = [];
    let frame = prefix;
    for (let original = calls; original >= 0; original = this.parent(original)) {
      const graft = this.grafts.pair(prefix, original);
      if (graft < this.grafted.length) {
        frame = this.grafted[graft];
        break;
      }
      this.grafted.push(-1);
      pending.push(graft);
    }
    for (const graft of pending.reverse()) {
      frame = this.grafted[graft] = this.tree.pair(frame, this.label(this.grafts.at(graft, graftColumns.original)));
    }
    return frame;
  }

  private prefix({ owners, dictionary }: SamplePart): number {
    const { length, parent } = this.analysis.profile.tables.stacks;
    this.hasCallStacks ??= Array.from({ length }, (_, stack) => parent[stack]).some((callers) => callers >= 0);
    const labels = this.levels
      // Above a call stack, each instruction would repeat the whole of it.
      .filter(
        ({ index, isCode, isLeading }) =>
          isLeading || (this.isLinked(owners, index) && !(isCode && this.hasCallStacks)),
      )
      .map(({ index, name }): FrameLabel => ({ name: name(owners[index]), level: index, owner: owners[index] }))
      .filter(({ name }, at, all) => name !== all[at + 1]?.name);
    const name = dictionary < 0 ? undefined : dictionaryLabel(this.analysis, dictionary);
    if (name !== undefined && labels.length > 0 && !labels[0].name.startsWith(name)) labels.unshift({ name });
    return labels.reduce((parent, label) => this.tree.pair(parent, this.intern(label)), -1);
  }

  /** Whether the code leads to an owner. One that only a span gives, such as a Spark task, would splinter the stacks. */
  private isLinked(owners: Owner[], level: number): boolean {
    const { levels } = this.splitter;
    const links = (from: number, to: number): boolean =>
      typeof owners[from] === 'number' &&
      this.analysis.ownersOf(levels[from].id, owners[from], levels[to].id).some(({ owner }) => owner === owners[to]);
    return (
      typeof owners[level] === 'number' && this.levels.some(({ index, isBelow }) => isBelow && links(index, level))
    );
  }

  private callers(stack: number): number {
    const { parent, location } = this.analysis.profile.tables.stacks;
    const { framesByStack } = this;
    // Stack ids are dense, and a caller's is smaller, so filling in order needs no walk.
    for (let next = framesByStack.length; next <= stack; next++) {
      framesByStack.push(this.below(parent[next] < 0 ? -1 : framesByStack[parent[next]], location[next]));
    }
    return framesByStack[stack];
  }

  private below(frame: number, location: number): number {
    const { labelsByLocation } = this;
    const { locations } = this.analysis.profile.tables;
    while (labelsByLocation.length <= location)
      labelsByLocation.push(this.describe(locations[labelsByLocation.length]));
    for (const label of labelsByLocation[location]) frame = this.tree.pair(frame, label);
    return frame;
  }

  /** Outermost first. */
  private describe(location: Location): number[] {
    const module = location.module?.replace(/^\/.*\//, '').replace(/^\[(.*)\]$/, '$1');
    const unnamed = location.kernel ? '[kernel]' : module ? `[${module}]` : unknown;
    return [location, ...(location.inlinedInto ?? [])]
      .reverse()
      .map(({ symbol, file, line }) =>
        this.intern({ name: symbol || unnamed, ...(this.options.lines && { file, line }) }),
      );
  }

  private intern(label: FrameLabel): number {
    const id = this.labelKeys.intern([label.name, label.file, label.line, label.level, label.owner].join('\0'));
    this.labels[id] ??= label;
    return id;
  }
}
