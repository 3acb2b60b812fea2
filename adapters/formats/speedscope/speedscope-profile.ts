import { TableBuilder, type InputFile, type Profile, type RunFacts, type SampleBatch } from '../../../sdk/index.js';
import { JsonValue } from '../json-document.js';
import { inBatches, type Row } from '../rows.js';
import { Grain, periodsWarning } from '../weights.js';

const nanosecondsIn = new Map(Object.entries({ nanoseconds: 1, microseconds: 1e3, milliseconds: 1e6, seconds: 1e9 }));

type Place = Pick<Row, 'location' | 'stack'>;

/** Each profile of the file is a thread. Its samples have an order and no times. */
export class SpeedscopeProfile implements Profile {
  readonly format = 'speedscope';
  readonly facts: RunFacts = { origin: 0n, lost: 0, warnings: [] };
  readonly tables = new TableBuilder();
  readonly dictionaries = [];
  private readonly profiles: JsonValue[];
  private readonly locations: number[];

  constructor(private readonly input: InputFile) {
    const document = JsonValue.of(input, "speedscope's JSON");
    this.profiles = [...document.at('profiles').elements()];
    this.locations = Array.from(document.at('shared').at('frames').elements(), (frame) =>
      this.tables.location({
        symbol: frame.at('name').text,
        file: frame.at('file').text,
        line: frame.at('line').natural,
      }),
    );
    for (const profile of this.profiles) this.eventOf(profile);
    if (this.profiles.some((profile) => profile.at('type').text === 'evented')) {
      this.facts.warnings.push(
        `${input.name}: it lists calls and no samples. Its times are as given, but its counts and intervals mean little.`,
      );
    }
  }

  batches(): Iterable<SampleBatch> {
    return inBatches(this.rows(), false);
  }

  advise(): string {
    return 'speedscope files hold no registers or times: name components by lines or symbols.';
  }

  /** The file does not say which clock a time is on. */
  private eventOf(profile: JsonValue): number {
    const unit = profile.at('unit').text ?? '';
    if (nanosecondsIn.has(unit)) return this.tables.event({ name: 'time', unit: 'nanoseconds' });
    return this.tables.event(unit === 'bytes' ? { name: 'bytes', unit } : { name: 'samples' });
  }

  private *rows(): Generator<Row> {
    const { tables } = this;
    const grain = new Grain();
    for (const profile of this.profiles) {
      const [event, thread] = [this.eventOf(profile), tables.thread({ name: profile.at('name').text })];
      const scale = nanosecondsIn.get(profile.at('unit').text ?? '') ?? 1;
      const isEvented = profile.at('type').text === 'evented';
      const areCounts = tables.events[event].unit === undefined && !isEvented;
      for (const [place, weight] of isEvented ? this.calls(profile) : this.samples(profile)) {
        if (weight === 0) continue;
        if (areCounts) grain.see(weight);
        yield { event, thread, ...place, period: scale * weight, count: areCounts ? weight : 1, time: 0 };
      }
    }
    if (grain.value === undefined) return;
    tables.events[tables.event({ name: 'samples' })].grain = grain.value;
    this.facts.warnings.push(periodsWarning(this.input.name, grain.value));
  }

  private enter(outer: Place | undefined, frame: JsonValue): Place {
    const location = this.locations[frame.indexBelow(this.locations.length)];
    return { location, stack: outer ? this.tables.stack(outer.stack, outer.location) : -1 };
  }

  private *samples(profile: JsonValue): Generator<[Place, number]> {
    const [samples, weights] = [profile.at('samples'), profile.at('weights')];
    for (let index = 0; index < samples.length; index++) {
      let place: Place | undefined;
      for (const frame of samples.at(index).elements()) place = this.enter(place, frame);
      yield [place ?? { location: this.tables.location({}), stack: -1 }, weights.at(index).amount];
    }
  }

  /** The time between two events belongs to the frames that are open. */
  private *calls(profile: JsonValue): Generator<[Place, number]> {
    const open: Place[] = [];
    let before = -Infinity;
    for (const event of profile.at('events').elements()) {
      const time = event.at('at').number;
      if (time < before) throw event.problem('this event is earlier than the one before');
      if (open.length > 0) yield [open.at(-1)!, time - before];
      before = time;
      if (event.at('type').text === 'O') open.push(this.enter(open.at(-1), event.at('frame')));
      else if (!open.pop()) throw event.problem('no frame is open that could be closed');
    }
  }
}
