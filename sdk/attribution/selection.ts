import { InputError } from '../errors.js';
import { selectRows, gather } from '../samples/batch.js';
import type { Thread } from '../samples/profile.js';
import { didYouMean } from '../text/near-matches.js';
import { PartialName } from '../text/partial-name.js';
import type { ComponentChoice } from './component-choice.js';
import type { AttributedBatch } from './levels.js';

/** Narrows a report to some of the samples. */
export interface SampleFilter {
  /** Nanoseconds since the start of the recording: `from <= time < until`. */
  from?: number;
  until?: number;
  /** A thread's id or name, or the name of its process or host. A part of a name will do, if only one name has it. */
  thread?: string;
  /** A component's id or name, alone or after `LEVEL:`, or a plan's name. Here too a part of a name will do. */
  component?: string;
}

function threadLabels({ tid, name, process, host }: Thread): string[] {
  return [tid, name, process, host].flatMap((label) => (label === undefined ? [] : [String(label)]));
}

function keepRows(batch: AttributedBatch, rows: Int32Array): AttributedBatch {
  const recordedEvent = batch.recordedEvent && gather(batch.recordedEvent, rows);
  return { ...selectRows(batch, rows), origin: gather(batch.origin, rows), recordedEvent };
}

/**
 * Lets through the rows that pass a filter.
 *
 * Threads and symbols turn up with their samples, so what a part of a name means may be known only at the end: "worker"
 * means "worker-1" until a thread "worker-2" or "worker" appears. Until then, the rows that it would choose wait.
 */
export class Selection {
  private readonly thread: PartialName | undefined;
  private readonly names: PartialName[];
  private threadsSeen = 0;
  private waiting: AttributedBatch[] = [];

  constructor(
    private readonly filter: SampleFilter,
    private readonly threads: readonly Thread[],
    private readonly choice: ComponentChoice | undefined,
  ) {
    this.thread = filter.thread === undefined ? undefined : new PartialName(filter.thread, 'thread');
    this.names = [this.thread, choice?.openName].filter((name) => name !== undefined);
  }

  *add(batch: AttributedBatch): Generator<AttributedBatch> {
    this.seeThreads();
    this.choice?.see(batch);
    if (this.names.every(({ isSettled }) => isSettled)) {
      yield* this.release();
      yield this.select(batch);
    } else if (this.names.some(({ isAmbiguous }) => isAmbiguous)) this.waiting = [];
    else {
      const rows = this.passingRows(batch);
      if (rows.length > 0) this.waiting.push(keepRows(batch, rows));
    }
  }

  /** The rows that still wait. Throws an `InputError` if a name means nothing, or several things. */
  *finish(): Generator<AttributedBatch> {
    const { thread } = this;
    this.seeThreads();
    for (const name of this.names) name.refuseIfAmbiguous();
    if (thread && thread.meaning === undefined) {
      const labels = new Set(this.threads.flatMap(threadLabels));
      throw new InputError(`The recording has no thread "${thread.text}".${didYouMean(thread.text, labels)}`);
    }
    yield* this.release();
  }

  private *release(): Generator<AttributedBatch> {
    for (const batch of this.waiting.splice(0)) yield this.select(batch);
  }

  private seeThreads(): void {
    for (; this.thread && this.threadsSeen < this.threads.length; this.threadsSeen++) {
      for (const label of threadLabels(this.threads[this.threadsSeen])) this.thread.see(label);
    }
  }

  private passingRows(batch: AttributedBatch): Int32Array {
    const { thread, choice } = this;
    const { from = -Infinity, until = Infinity } = this.filter;
    const meaning = thread?.meaning;
    const wanted = this.threads.map((each) => !thread || threadLabels(each).some((label) => label === meaning));
    const keys = choice?.level.keys(batch);
    const rows = new Int32Array(batch.length);
    let length = 0;
    for (let row = 0; row < batch.length; row++) {
      if (batch.time && (batch.time[row] < from || batch.time[row] >= until)) continue;
      if (wanted[batch.thread[row]] && (!choice || choice.fraction(keys![row]) > 0)) rows[length++] = row;
    }
    return rows.subarray(0, length);
  }

  /** A row that belongs to the chosen components in part counts for that part. */
  private select(batch: AttributedBatch): AttributedBatch {
    const { choice } = this;
    const selected = keepRows(batch, this.passingRows(batch));
    if (!choice) return selected;
    const keys = choice.level.keys(selected);
    const count = (selected.count ??= new Float64Array(selected.length).fill(1));
    for (let row = 0; row < selected.length; row++) {
      count[row] *= choice.fraction(keys[row]);
      selected.period[row] *= choice.fraction(keys[row]);
    }
    return selected;
  }
}
