import { RecentMap } from '../collections/recent-map.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import type { Plans } from '../plans/plans.js';
import type { Profile, SampleBatch, SampleTables } from '../samples/profile.js';
import { Cast } from './cast.js';
import { CodeIndex } from './code-index.js';
import { FlowIndex } from './flow-index.js';
import { LocationOwners, type LocationAnswer } from './location-owners.js';
import { AnswerCache, comparableTimes, Moment } from './moment.js';
import { none, type Origins } from './origins.js';
import { RecentOrigins, type DecidingColumns } from './recent-origins.js';
import { Schedule } from './schedule.js';
import { TagReader } from './tag-reader.js';
import { ThreadContexts, type Stretch } from './thread-contexts.js';

/** The indexes of the dictionaries that matter in one part of a recording. */
interface Scene {
  limits: Moment['limits'];
  owners: LocationOwners;
  tags: TagReader;
  contexts: ThreadContexts;
  hasCode: boolean;
  hasFlow: boolean;
  /** A dictionary that has tags and no owned code can tell nothing without its register. */
  needsTags: boolean;
}

/** Samples come nearly in the order of time, so few scenes are needed at once. */
const mostScenes = 8;

/** A location has two answers: as it is, and corrected for skid. */
const keyOf = (location: number, skid: number): number => 2 * location + skid;
const locationOf = (key: number): number => key >> 1;
const isCorrected = (key: number): boolean => (key & 1) === 1;

const noAnswer: LocationAnswer = { own: none, inlinedInto: none, shared: false };

/**
 * Gives each sample its origin: the owner of its location, else a valid tag, else the nearest owned frame, else
 * ambiguous, kernel or unattributed. Each step is worked out once per location, tag value or stack.
 */
export class Attributor {
  /** For each of the plans' dictionaries, whether any sample has matched it. */
  readonly matched: boolean[];
  /** Whether any sample has had nothing but the origin `ambiguous`. */
  hasAmbiguous = false;
  private readonly tables: SampleTables;
  private readonly moment: Moment;
  private readonly schedule: Schedule;
  private readonly scenes = new RecentMap<number, Scene>(mostScenes);
  private scene!: Scene;
  /** By the key of a location. */
  private readonly own = new AnswerCache();
  /** These two are by the same key, and as valid as its entry in `own`. */
  private readonly inlinedInto = new AnswerCache();
  private readonly lastResort = new AnswerCache();
  private readonly stackOwners = new AnswerCache();
  private readonly recent: RecentOrigins;
  /** Stands in for the columns that a batch lacks. */
  private zeros = new ArrayBuffer(0);
  private readonly path: number[] = [];
  private hadTimes = false;

  /** The profile must have handed out its first batch, which fixes its clock. */
  constructor(
    private readonly profile: Profile,
    private readonly plans: Plans,
    private readonly origins: Origins,
    private readonly skid: boolean,
  ) {
    this.tables = profile.tables;
    this.matched = plans.dictionaries.map(() => false);
    this.moment = new Moment(profile.facts.origin);
    this.recent = new RecentOrigins(this.moment);
    this.schedule = new Schedule(plans, profile.facts.origin);
  }

  attribute(batch: SampleBatch, result: Int32Array): void {
    // A choice between a time and NaN for each row would make V8 box every time.
    const time = this.useTimes(batch) ?? new Float64Array(batch.length).fill(NaN);
    for (const [key, rows] of this.schedule.split(batch, time, this.tables.threads)) {
      const scene = (this.scene = this.scenes.get(key, () => this.buildScene(key)));
      this.moment.limits = scene.limits;
      const hasTags = scene.tags.use(batch, this.tables.labelSets);
      const corrects = this.skid && scene.hasFlow;
      const skids = Uint8Array.from(this.tables.events, ({ precise }) => (corrects && !precise ? 1 : 0));
      const deciding = this.decidingColumns(batch, time);
      this.recent.forget();
      for (const [first, end] of rows) this.attributeRows(batch, first, end, time, skids, hasTags, deciding, result);
    }
  }

  private decidingColumns(batch: SampleBatch, time: Float64Array): DecidingColumns | undefined {
    const tags = this.scene.tags.column();
    if (!tags) return undefined;
    if (this.zeros.byteLength < 8 * batch.length) this.zeros = new ArrayBuffer(8 * batch.length);
    const { event, thread, location, stack = new Int32Array(this.zeros) } = batch;
    const { words = new Uint32Array(this.zeros), hasRegisters = new Uint8Array(this.zeros) } = tags;
    const { maskLow = 0, maskHigh = 0 } = tags;
    return { event, thread, location, stack, time, words, maskLow, maskHigh, hasRegisters };
  }

  /** Kept small, so that V8 inlines all that the usual sample needs. */
  private attributeRows(
    { event, thread, location, stack }: SampleBatch,
    first: number,
    end: number,
    time: Float64Array,
    skids: Uint8Array,
    hasTags: boolean,
    deciding: DecidingColumns | undefined,
    result: Int32Array,
  ): void {
    const { moment, origins, own, recent } = this;
    const { contexts, tags, needsTags } = this.scene;
    const unowned = needsTags && !hasTags ? origins.ambiguous : origins.unattributed;
    let stretch: Stretch | undefined;
    let stretchThread = -1;
    for (let row = first; row < end; row++) {
      if (deciding && (row = recent.recall(deciding, row, end, result)) === end) break;
      const now = time[row];
      moment.time = now;
      if (thread[row] !== stretchThread || now < stretch!.since || now >= stretch!.until) {
        stretch = contexts.at((stretchThread = thread[row]), now);
        moment.scope = stretch.scope;
      }
      recent.enter(thread[row]);
      moment.relyOn(stretch!.since, stretch!.until);
      const key = keyOf(location[row], skids[event[row]]);
      if (!own.has(key, moment)) this.resolve(key);
      let origin = own.get(key);
      if (!origins.isDecisive(origin)) {
        const tag = hasTags ? tags.origin(row) : none;
        origin = origin === none ? tag : origins.orElse(origin, tag);
        if (!origins.isDecisive(origin)) origin = this.byCallers(origin, key, stack?.[row] ?? -1, unowned);
      }
      result[row] = stretch!.spans === none ? origin : origins.within(origin, stretch!.spans);
      if (result[row] === origins.ambiguous) this.hasAmbiguous = true;
      if (deciding) recent.note(deciding, row, result[row]);
    }
  }

  private buildScene(key: number): Scene {
    const { moment } = this;
    const { parts, limits } = this.schedule.scene(key);
    const cast = new Cast(parts, this.plans, this.origins, this.matched);
    const { dictionaries } = cast;
    const code = new CodeIndex(dictionaries);
    const flow = new FlowIndex(dictionaries);
    return {
      limits,
      owners: new LocationOwners(code, flow, cast, moment),
      tags: new TagReader(cast, moment),
      contexts: new ThreadContexts(cast, this.tables.threads, code, moment),
      hasCode: dictionaries.some(({ code = [], flow = [] }) => code.length + flow.length > 0),
      hasFlow: !flow.isEmpty,
      needsTags: dictionaries.some(hasOnlyTags),
    };
  }

  /** The last steps, for a sample that neither its location nor a tag has decided. */
  private byCallers(undecided: number, key: number, stack: number, unowned: number): number {
    const { origins } = this;
    const origin = origins.orElse(origins.orElse(undecided, this.inlinedInto.get(key)), this.stackOwner(stack));
    const last = this.lastResort.get(key);
    return origins.orElse(origin, origins.isContested(origin) ? origins.ambiguous : last === none ? unowned : last);
  }

  /** Answers that were worked out without times must not serve samples that have them, nor the reverse. */
  private useTimes(batch: SampleBatch): Float64Array | undefined {
    const time = comparableTimes(this.profile, batch);
    if (this.hadTimes !== (time !== undefined))
      [this.own, this.stackOwners, this.scenes].forEach((cache) => cache.clear());
    this.hadTimes = time !== undefined;
    return time;
  }

  private resolve(key: number): void {
    const { moment, origins } = this;
    const location = this.tables.locations[locationOf(key)];
    moment.begin();
    const { owners, hasCode } = this.scene;
    const { own, inlinedInto, shared } = hasCode ? owners.answer(location, isCorrected(key)) : noAnswer;
    this.own.set(key, own, moment);
    if (own !== none && location.symbol === undefined) origins.ownedNameless.add(locationOf(key));
    this.inlinedInto.set(key, inlinedInto, moment);
    this.lastResort.set(key, shared ? origins.ambiguous : location.kernel ? origins.kernel : none, moment);
  }

  /** The origin of the nearest owned frame. */
  private stackOwner(stack: number): number {
    const { moment, origins, own, stackOwners, path } = this;
    if (stack < 0) return none;
    if (stackOwners.has(stack, moment)) return stackOwners.get(stack);

    // Up to the first frame that is owned or already known, then down again, so that each frame is looked at once.
    const { parent, location } = this.tables.stacks;
    let above = stack;
    let origin = none;
    while (above >= 0 && origin === none && !stackOwners.has(above, moment)) {
      const key = keyOf(location[above], 0);
      if (!own.has(key, moment)) this.resolve(key);
      origin = origins.orElse(own.get(key), this.inlinedInto.get(key));
      path.push(above);
      above = parent[above];
    }
    moment.begin();
    if (origin === none && above >= 0) {
      origin = stackOwners.get(above);
      stackOwners.narrow(above, moment);
    }
    for (let frame = path.pop(); frame !== undefined; frame = path.pop()) {
      own.narrow(keyOf(location[frame], 0), moment);
      stackOwners.set(frame, origin, moment);
    }
    return origin;
  }
}

function hasOnlyTags({ tags = [], code = [] }: Dictionary): boolean {
  return tags.length > 0 && code.every((entry) => entry.shared);
}
