import {
  dictionaryFormat,
  dictionaryVersion,
  type Attributes,
  type CodeEntry,
  type ComponentRef,
  type Dictionary,
  type FlowRange,
  type MemoryAccess,
  type MemoryRegion,
  type Run,
  type SourceText,
  type Span,
  type TagField,
} from '../dictionary/dictionary.js';
import { hex } from '../dictionary/uint64.js';
import { InputError } from '../errors.js';
import type { TagPolicy } from '../plugins/tag-policy.js';
import { TagAllocation, type TagOptions } from '../tags/tag-allocation.js';
import { didYouMean } from '../text/near-matches.js';
import { LevelTracker, type LevelOptions } from './level-tracker.js';
import type { ComponentId } from './component-history.js';

/** A dictionary entry as an engine has it at hand: 64-bit values may be bigints, and component ids numbers. */
export type Draft<Entry> = {
  [Key in keyof Entry]: Key extends 'address' | 'from' | 'until'
    ? Entry[Key] | bigint
    : Key extends 'component'
      ? ComponentId
      : Entry[Key];
};

export interface DictionaryBuilderOptions {
  engine?: string;
  name?: string;
  /** Dictionaries with the same key are runs of one plan. */
  plan?: string;
  /** What the user calls the plan. */
  description?: string;
  attributes?: Attributes;
}

/** Collects a tagging dictionary while an engine lowers its plan. */
export class DictionaryBuilder {
  private readonly levels = new Map<string, LevelTracker>();
  private readonly allocations: TagAllocation[] = [];
  private readonly code: Draft<CodeEntry>[] = [];
  private readonly spans: Draft<Span>[] = [];
  private readonly flow: Draft<FlowRange>[] = [];
  private readonly accesses: Draft<MemoryAccess>[] = [];
  private readonly regions: Draft<MemoryRegion>[] = [];
  private readonly sources: SourceText[] = [];
  private run: Draft<Run> | undefined;

  constructor(private readonly options: DictionaryBuilderOptions = {}) {}

  /** Declares a level. Declare higher levels first: reports open on the first one. */
  level(id: string, options: LevelOptions = {}): LevelTracker {
    if (this.levels.has(id)) throw new InputError(`The dictionary has a level "${id}" already.`);
    const level = new LevelTracker(id, options);
    this.levels.set(id, level);
    return level;
  }

  /** Lays out tag fields. The values that the allocation hands out end up in the dictionary. */
  allocateTags(policy: TagPolicy, options: TagOptions): TagAllocation {
    const allocation = new TagAllocation(policy, options);
    this.allocations.push(allocation);
    return allocation;
  }

  addCode(entry: Draft<CodeEntry>): void {
    this.code.push(entry);
  }

  addSpan(span: Draft<Span>): void {
    this.spans.push(span);
  }

  addFlow(range: Draft<FlowRange>): void {
    this.flow.push(range);
  }

  addAccess(access: Draft<MemoryAccess>): void {
    this.accesses.push(access);
  }

  addRegion(region: Draft<MemoryRegion>): void {
    this.regions.push(region);
  }

  addSource(source: SourceText): void {
    this.sources.push(source);
  }

  /** Says when this run of the plan took place, and what it cost. */
  setRun(run: Draft<Run>): void {
    this.run = run;
  }

  /** The dictionary so far. Throws `InputError` if something names a component that was never added. */
  build(): Dictionary {
    const levels = [...this.levels.values()];
    const tags: TagField[] = this.allocations.flatMap((allocation) => allocation.buildFields());
    const sections = {
      logs: levels.flatMap((level) => level.buildLogs()),
      code: this.finish(this.code),
      tags,
      spans: this.finish(this.spans),
      sources: [...this.sources],
      flow: this.finish(this.flow),
      accesses: this.finish(this.accesses),
      regions: this.finish(this.regions),
    };
    return {
      format: dictionaryFormat,
      version: dictionaryVersion,
      ...this.options,
      ...(this.run && { run: this.finish<Run>([this.run])[0] }),
      levels: levels.map((level) => level.buildLevel()),
      ...Object.fromEntries(Object.entries(sections).filter(([, entries]) => entries.length > 0)),
    };
  }

  /** Turns bigints into text, and points entries at what their components became. */
  private finish<Entry>(drafts: Draft<Entry>[]): Entry[] {
    const entries: Entry[] = [];
    for (const draft of drafts) {
      const entry: Record<string, unknown> = {};
      for (const [key, value] of Object.entries(draft)) {
        if (typeof value === 'bigint') entry[key] = key === 'address' ? hex(value) : String(value);
        else if (value !== undefined) entry[key] = value;
      }
      if (entry.component !== undefined) {
        entry.component = this.survivor(draft as Draft<ComponentRef>);
        if (entry.component === undefined) continue;
      }
      if (entry.during !== undefined) {
        const during = entry.during as ComponentRef;
        const component = this.survivor(during);
        if (component === undefined) continue;
        entry.during = { level: during.level, component };
      }
      entries.push(entry as Entry);
    }
    return entries;
  }

  private survivor({ level, component }: Draft<ComponentRef>): string | undefined {
    const tracker = this.levels.get(level);
    if (!tracker) throw new InputError(`"${level}" is not a level.${didYouMean(String(level), this.levels.keys())}`);
    return tracker.settle().survivor(component);
  }
}
