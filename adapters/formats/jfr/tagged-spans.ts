import type { InputFile, Labels } from '../../../sdk/index.js';
import { EventWalker, type ChunkHeader } from './chunk.js';
import { Constants, type Entry } from './constants.js';
import { checkpointEvent, readEvent, typesOf } from './events.js';

export const spanEvent = 'profiler.Span';

const [mostSpans, mostTags] = [2_000_000, 10_000];
const noLabels: Labels = {};

interface Span {
  from: number;
  until: number;
  labels: Labels;
  /** The span that was open when this one began. */
  outer?: Span;
}

/** The spans that a program has given async-profiler. A sample gets the tag of the innermost as its label `span`. */
export class TaggedSpans {
  warning?: string;
  private readonly byTag = new Map<string, Labels>();
  private readonly byThread = new Map<number | undefined, Span[]>();
  private count = 0;
  private isSorted = false;

  get labels(): Iterable<Labels> {
    return this.byTag.values();
  }

  /** A span is written when it ends, perhaps chunks after its samples. `start` is the chunk's time. */
  read(input: InputFile, header: ChunkHeader, start: number): void {
    const walker = new EventWalker(input, header);
    const types = typesOf(header, walker);
    const type = [...types.values()].find(({ name }) => name === spanEvent);
    if (!type || this.warning) return;
    const events: Entry[] = [];
    for (walker.moveTo(); this.count <= mostSpans && walker.next();) {
      if (walker.type === type.id && ++this.count) events.push(readEvent(walker, type));
    }
    if (events.length === 0) return;
    const constants = new Constants(types, header.compressed);
    for (walker.moveTo(); walker.next();) if (walker.type === checkpointEvent) constants.add(walker.body());
    for (const event of events) {
      const tag = constants.text(event, 'tag') || '(no tag)';
      const thread = Number(constants.entry(event, 'eventThread')?.fields.osThreadId) || undefined;
      const from = start + (Number(event.fields.startTime) - header.startTicks) * header.nanosPerTick;
      if (!this.byTag.has(tag)) this.byTag.set(tag, { span: tag });
      if (!this.byThread.has(thread)) this.byThread.set(thread, []);
      const until = from + Number(event.fields.duration) * header.nanosPerTick;
      if (until > from) this.byThread.get(thread)!.push({ from, until, labels: this.byTag.get(tag)! });
    }
    if (this.count <= mostSpans && this.byTag.size <= mostTags) return;
    this.warning = `its spans are left out, as there are over ${mostSpans} of them or over ${mostTags} tags.`;
    this.byTag.clear();
    this.byThread.clear();
  }

  at(thread: number | undefined, time: number): Labels {
    if (!this.isSorted) this.nest();
    const spans = this.byThread.get(thread) ?? [];
    let [first, end] = [-1, spans.length];
    while (end - first > 1) {
      const middle = (first + end) >> 1;
      if (spans[middle].from <= time) first = middle;
      else end = middle;
    }
    return openAt(spans[first], time)?.labels ?? noLabels;
  }

  private nest(): void {
    for (const spans of this.byThread.values()) {
      spans.sort((a, b) => a.from - b.from || b.until - a.until);
      spans.forEach((span, index) => (span.outer = openAt(spans[index - 1], span.from)));
    }
    this.isSorted = true;
  }
}

/** This span or the nearest around it that has not ended. */
function openAt(span: Span | undefined, time: number): Span | undefined {
  while (span && span.until <= time) span = span.outer;
  return span;
}
