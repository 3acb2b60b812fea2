import { InputError } from '../errors.js';
import type { Profile, SampleBatch, SampleEvent } from './profile.js';
import type { TableBuilder } from './table-builder.js';

/** Copies a profile's table entries as they appear, and points its batches at the copies. */
export class TableTranslation {
  private readonly events: number[] = [];
  private readonly threads: number[] = [];
  private readonly locations: number[] = [];
  private readonly stacks: number[] = [];
  private readonly labelSets: number[] = [];

  constructor(
    private readonly source: Profile,
    private readonly target: TableBuilder,
    /** The host of threads that name none. */
    private readonly host?: string,
  ) {}

  copyTables(): void {
    const { events, threads, locations, stacks, labelSets, target, host } = this;
    const { tables } = this.source;
    for (const event of tables.events.slice(events.length)) events.push(this.copyEvent(event));
    for (const thread of tables.threads.slice(threads.length)) {
      threads.push(target.thread(host === undefined ? thread : { ...thread, host: thread.host ?? host }));
    }
    for (const labels of tables.labelSets?.slice(labelSets.length) ?? []) labelSets.push(target.labels(labels));
    for (const location of tables.locations.slice(locations.length)) locations.push(target.location(location));
    for (let stack = stacks.length; stack < tables.stacks.length; stack++) {
      stacks.push(target.stack(stacks[tables.stacks.parent[stack]] ?? -1, locations[tables.stacks.location[stack]]));
    }
  }

  private copyEvent(event: SampleEvent): number {
    const index = this.target.event(event);
    const known = this.target.events[index];
    if ((event.grain ?? 0) > (known.grain ?? 0)) this.target.events[index] = { ...known, grain: event.grain };
    const [own, earlier] = [event, known].map(({ unit }) => unit ?? 'plain counts');
    if (own === earlier) return index;
    const name = this.source.name ?? 'A later recording';
    throw new InputError(
      `${name} has ${event.name} in ${own}, and an earlier recording in ${earlier}. They cannot be added up.`,
    );
  }

  translate(batch: SampleBatch, shift: number): SampleBatch {
    this.copyTables();
    const { length } = batch;
    return {
      ...batch,
      event: batch.event.subarray(0, length).map((event) => this.events[event]),
      thread: batch.thread.subarray(0, length).map((thread) => this.threads[thread]),
      location: batch.location.subarray(0, length).map((location) => this.locations[location]),
      stack: batch.stack?.subarray(0, length).map((stack) => this.stacks[stack] ?? -1),
      labels: batch.labels?.subarray(0, length).map((labels) => this.labelSets[labels] ?? -1),
      time: batch.time?.subarray(0, length).map((time) => time + shift),
    };
  }
}
