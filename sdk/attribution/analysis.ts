import { InputError } from '../errors.js';
import { describesPlan, planName } from '../plans/identity.js';
import { Plans } from '../plans/plans.js';
import { deriveProfile } from '../samples/derived-profile.js';
import { EventChoice } from '../samples/event-choice.js';
import { describesLabels } from '../samples/label-levels.js';
import type { Profile, SampleBatch } from '../samples/profile.js';
import { didYouMean } from '../text/near-matches.js';
import { Attributor } from './attributor.js';
import { ComponentChoice } from './component-choice.js';
import { LevelGraph, wholeDictionaries, type Claim, type Share } from './components.js';
import { withDataAddresses } from './data-addresses.js';
import {
  builtInLevel,
  builtInLevelIds,
  dictionaryLevel,
  type AttributedBatch,
  type ProfileLevel,
  type RangeNames,
} from './levels.js';
import { Shortfall } from './needs.js';
import { Origins } from './origins.js';
import { RegionIndex } from './region-index.js';
import { Selection, type SampleFilter } from './selection.js';
import { ShortTasks } from './short-tasks.js';

export interface AnalysisOptions extends SampleFilter {
  /** The event to report. By default the first that has more than a handful of samples. */
  event?: string;
  /** Set to false to leave timer samples on the instruction that they landed on. */
  skid?: boolean;
  /** With `merged`, the runs of each plan add up, and `profile` has one dictionary for each plan. Default: `separate`. */
  runs?: 'merged' | 'separate';
}

/** A profile's samples with their origins, which any number of levels can be read from in one pass. */
export class Analysis {
  /** The dictionaries' levels in their order, then the built-in ones that they do not override. */
  readonly levelIds: readonly string[];
  readonly profile: Profile;
  /** @internal The profile as it was given, with a dictionary for each run. */
  readonly source: Profile;
  /** @internal */
  readonly plans: Plans;
  /** @internal Its components are the profile's dictionaries. */
  readonly planLevel: ProfileLevel;
  /** @internal */
  readonly options: AnalysisOptions;
  /** @internal Present for a polled profile. */
  readonly shortTasks: ShortTasks | undefined;
  private readonly origins: Origins;
  private readonly graphs = new Map<string, LevelGraph>();
  private readonly levels = new Map<string, ProfileLevel>();
  private readonly shortfall: Shortfall;
  private readonly choice: ComponentChoice | undefined;
  private readonly eventChoice: EventChoice;
  private readonly ownLevelIds: ReadonlySet<string>;
  private readonly reportWarnings = new Set<string>();
  private attributor: Attributor | undefined;
  private regionIndex: RegionIndex | undefined;

  constructor(profile: Profile, options: AnalysisOptions = {}) {
    this.source = profile;
    this.plans = new Plans(profile.dictionaries, options.runs === 'merged', options.component);
    const { dictionaries, names } = this.plans;
    this.profile = dictionaries === profile.dictionaries ? profile : deriveProfile(profile, { dictionaries });
    this.options = options;
    this.ownLevelIds = new Set(dictionaries.flatMap(({ levels }) => levels.map((level) => level.id)));
    this.levelIds = [...new Set([...this.ownLevelIds, ...builtInLevelIds])];
    this.origins = new Origins(dictionaries.map(({ levels }) => levels.length === this.ownLevelIds.size));
    const components = dictionaries.map((each, dictionary) => ({
      id: names[dictionary],
      name: planName(each),
      dictionary,
    }));
    this.planLevel = dictionaryLevel({ ...wholeDictionaries, id: 'plan', components }, this.origins);
    this.eventChoice = new EventChoice(profile.tables.events, options.event);
    this.shortfall = new Shortfall(profile);
    this.shortTasks = profile.facts.sampler === 'poll' ? new ShortTasks() : undefined;
    if (options.component !== undefined) {
      this.choice = new ComponentChoice(this, options.component, (id) => this.wholeLevel(id));
    }
  }

  /** The level that reports open on: `operator` where there is one, else an engine's first, else `symbol`. */
  get defaultLevel(): string {
    if (this.ownLevelIds.has('operator')) return 'operator';
    return this.profile.dictionaries.find((dictionary) => !describesLabels(dictionary))?.levels[0]?.id ?? 'symbol';
  }

  /** @internal Names the memory regions of data addresses. */
  get regions(): RegionIndex {
    return (this.regionIndex ??= new RegionIndex(this.source));
  }

  /** @internal */
  isBuiltIn(level: string): boolean {
    return !this.ownLevelIds.has(level);
  }

  /** Throws an `InputError` with the near matches if there is no such level. */
  level(id: string): ProfileLevel {
    if (!this.levels.has(id)) this.levels.set(id, this.choice?.narrow(this.wholeLevel(id)) ?? this.wholeLevel(id));
    return this.levels.get(id)!;
  }

  /** @internal Whether the logs of any dictionary lead from one level to another. */
  leadsTo(from: string, to: string): boolean {
    return this.profile.dictionaries.some((_, dictionary) => this.graph(to).distance(dictionary, from) < Infinity);
  }

  /** What a component of one level counts as on a higher one, whether or not it has samples. Empty if no link leads there. */
  ownersOf(level: string, component: number, higher: string): readonly Share[] {
    const { id, dictionary } = this.graph(level).components[component] ?? {};
    return dictionary === undefined ? [] : this.lift({ dictionary, level, component: id }, higher);
  }

  /** @internal */
  lift(claim: Claim, higher: string): readonly Share[] {
    return this.graph(higher).lift(claim) ?? [];
  }

  /** Streams the samples of all events that pass the filter. Call it once. Columns are reused between batches. */
  async *batches(): AsyncGenerator<AttributedBatch> {
    const { from, until, thread, skid = true } = this.options;
    const isTimed = from !== undefined || until !== undefined;
    const isFiltered = isTimed || thread !== undefined || this.choice;
    const selection = isFiltered && new Selection(this.options, this.profile.tables.threads, this.choice);
    let origin = new Int32Array(0);
    for await (const batch of withDataAddresses(this.source).batches()) {
      if (batch.length === 0) continue;
      if (isTimed && !batch.time)
        throw new InputError('This recording has no times, so it cannot be filtered by time.');
      if (origin.length < batch.length) origin = new Int32Array(batch.length);
      this.attributor ??= new Attributor(this.source, this.plans, this.origins, skid);
      this.attributor.attribute(batch, origin);
      this.observe(batch, origin);
      const event = this.eventChoice.see(batch);
      const attributed = { ...batch, origin, event, recordedEvent: event === batch.event ? undefined : batch.event };
      yield* selection ? selection.add(attributed) : [attributed];
    }
    if (selection) yield* selection.finish();
  }

  /** The index of the event to report, once the batches are through. -1 if the recording has no events. */
  get event(): number {
    return this.eventChoice.event;
  }

  /** @internal Whether samples of an event are corrected for skid on a level. */
  correctsSkid(level: string, event: number): boolean {
    const hasFlow = this.source.dictionaries.some(({ flow = [] }) => flow.length > 0);
    const hasAddresses = this.profile.tables.locations.some((location) => location.address !== undefined);
    const applies = hasFlow && hasAddresses && !this.isBuiltIn(level) && !this.profile.tables.events[event]?.precise;
    return applies && this.options.skid !== false;
  }

  /** What a reader of any report should know, once the batches are through. */
  get warnings(): string[] {
    const { facts } = this.profile;
    const warnings = [...facts.warnings, ...this.plans.warnings];
    if (facts.lost > 0) warnings.push(`${facts.lost} samples were lost while recording. Shares are of the rest.`);
    warnings.push(...(this.shortTasks?.warnings ?? []));
    if (this.attributor)
      warnings.push(...this.shortfall.warnings(this.attributor.hasAmbiguous), ...this.unmatched(this.attributor));
    return [...new Set([...warnings, ...this.reportWarnings])];
  }

  /** Adds a warning about the report being made. */
  warn(message: string): void {
    this.reportWarnings.add(message);
  }

  private unmatched({ matched }: Attributor): string[] {
    const { dictionaries } = this.profile;
    // Among the many dictionaries of a long run, some always belong to queries too short to be sampled.
    if (dictionaries.length > 4 && matched.includes(true)) return [];
    // A runtime's own dictionary needs no sample.
    const isIdle = (index: number): boolean => !matched[index] && describesPlan(dictionaries[index]);
    const idle = dictionaries.flatMap((_, index) => (isIdle(index) ? [this.dictionaryName(index)] : []));
    if (idle.length === 0) return [];
    const names = idle
      .slice(0, 4)
      .map((name) => `"${name}"`)
      .join(', ');
    return [`The dictionary ${names} matches no sample. Is it from this run, with these addresses, process and times?`];
  }

  /** @internal The dictionaries that the samples are narrowed to. Absent unless the filter names plans. */
  get chosenPlans(): number[] | undefined {
    return this.choice?.level === this.planLevel ? this.choice.chosen : undefined;
  }

  /** @internal The dictionaries of the components that the samples are narrowed to. Empty without such a filter. */
  get chosenDictionaries(): Set<number | undefined> {
    const { choice } = this;
    if (!choice || this.isBuiltIn(choice.level.id)) return new Set();
    return new Set(this.chosenPlans ?? choice.chosen.map((index) => choice.level.components[index].dictionary));
  }

  /** A name that no other dictionary of the profile has. */
  dictionaryName(index: number): string {
    return this.plans.names[index];
  }

  private observe(batch: SampleBatch, origin: Int32Array): void {
    this.shortfall.see(batch);
    this.shortTasks?.see(batch, origin);
  }

  private graph(id: string): LevelGraph {
    if (!this.graphs.has(id)) this.graphs.set(id, new LevelGraph(id, this.profile.dictionaries));
    return this.graphs.get(id)!;
  }

  private rangeNames(): RangeNames | undefined {
    if (!this.source.dictionaries.some(({ code = [] }) => code.some(({ address }) => address !== undefined)))
      return undefined;
    const nameOf = (claims: readonly Claim[]): string | undefined => {
      // Of nested ranges, the one on the highest level is most like a function.
      const depth = ({ level }: Claim): number => this.levelIds.indexOf(level);
      const [claim] = claims.toSorted((a, b) => depth(a) - depth(b));
      const owner = claim && this.lift(claim, claim.level)[0]?.owner;
      return typeof owner === 'number' ? this.graph(claim.level).components[owner].name : undefined;
    };
    return { origins: this.origins, nameOf };
  }

  private wholeLevel(id: string): ProfileLevel {
    if (this.ownLevelIds.has(id)) return dictionaryLevel(this.graph(id), this.origins);
    if (builtInLevelIds.includes(id))
      return builtInLevel(id, this.profile.tables, id === 'symbol' ? this.rangeNames() : undefined);
    const advice = this.ownLevelIds.size === 0 ? ' Other levels need a dictionary.' : '';
    throw new InputError(
      `"${id}" is not a level.${didYouMean(id, this.levelIds)} The levels are: ${this.levelIds.join(', ')}.${advice}`,
    );
  }
}
