import { InputError } from '../errors.js';
import { didYouMean } from '../text/near-matches.js';
import { eventKind } from './event-kind.js';
import type { SampleBatch, SampleEvent } from './profile.js';

/** An event has almost no samples if it has fewer than this, and another has `dwarfing` times as many. */
const handful = 30;
const dwarfing = 20;

/** Decides which event a report is about, and adds up the events that are parts of one. */
export class EventChoice {
  private readonly samples: number[] = [];
  private summed = new Uint16Array(0);

  /** `events` grows as batches are read. */
  constructor(
    private readonly events: readonly SampleEvent[],
    private readonly wanted: string | undefined,
  ) {}

  /** Counts a batch, and returns its column of events with each part replaced by its sum, unless a part is wanted. */
  see(batch: SampleBatch): Uint16Array {
    const { samples, events } = this;
    const { length, count } = batch;
    const event = this.sumParts(batch);
    while (samples.length < events.length) samples.push(0);
    if (events.length === 1) samples[0] += length;
    else for (let row = 0; row < length; row++) samples[event[row]] += count ? count[row] : 1;
    return event;
  }

  /** -1 if the recording has no events. Throws an `InputError` if it lacks the one that is wanted. */
  get event(): number {
    const { wanted } = this;
    if (wanted === undefined) return this.byDefault();
    const index = this.find(wanted);
    if (index >= 0) return index;
    const names = this.events.map(({ name }) => name);
    const known = names.length > 0 ? ` It has: ${names.join(', ')}.` : '';
    throw new InputError(`The recording has no event "${wanted}".${didYouMean(wanted, names)}${known}`);
  }

  /** Recorders append modifiers, as in "cycles:u" or "branch-misses/period=50/". */
  private find(wanted: string): number {
    const names = this.events.map(({ name }) => name);
    const plain = names.filter((name) => name.startsWith(`${wanted}:`) || name.startsWith(`${wanted}/`));
    return names.indexOf(names.includes(wanted) || plain.length !== 1 ? wanted : plain[0]);
  }

  /** The first event that has more than almost no samples. `cpu-clock` always counts, and comes before wall time. */
  private byDefault(): number {
    const { events, samples } = this;
    const most = Math.max(0, ...samples);
    const cpuClock = events.findIndex(({ name }, index) => /^cpu-clock\b/.test(name) && samples[index] > 0);
    const isTelling = (count: number): boolean => count >= handful || count * dwarfing > most;
    const first = samples.findIndex((count, index) => count > 0 && (isTelling(count) || index === cpuClock));
    if (first < 0) return Math.min(0, events.length - 1);
    return cpuClock >= 0 && eventKind(events[first]) === 'wall-time' ? cpuClock : first;
  }

  private sumParts({ event, length }: SampleBatch): Uint16Array {
    const { events, wanted } = this;
    const wantsPart = wanted !== undefined && events[this.find(wanted)]?.partOf !== undefined;
    if (wantsPart || events.every(({ partOf }) => partOf === undefined)) return event;
    const sums = events.map(({ partOf }, index) => {
      const sum = partOf === undefined ? -1 : events.findIndex(({ name }) => name === partOf);
      return sum < 0 ? index : sum;
    });
    if (this.summed.length < length) this.summed = new Uint16Array(length);
    for (let row = 0; row < length; row++) this.summed[row] = sums[event[row]];
    return this.summed;
  }
}

/** Each event's samples, where a sum has those of its parts. `recorded` gives what the rows themselves say. */
export function samplesWithSums(events: readonly SampleEvent[], recorded: (event: number) => number): number[] {
  const samples = events.map((_, index) => recorded(index));
  events.forEach(({ partOf }, index) => {
    const sum = partOf === undefined ? -1 : events.findIndex(({ name }) => name === partOf);
    if (sum >= 0) samples[sum] += recorded(index);
  });
  return samples;
}
