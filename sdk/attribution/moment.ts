import type { CodePlace } from '../dictionary/dictionary.js';
import type { Profile, SampleBatch } from '../samples/profile.js';

/** The process of a sample and the `during` conditions that hold for it. */
export interface Scope {
  id: number;
  host?: string;
  pid?: number;
  /** The thread's id, if any entry is bound to it. */
  tid?: number;
  /** The patterns of entries that the thread's name matches. */
  threadPatterns?: readonly string[];
  /** Absent if spans cannot be applied. */
  conditions?: ReadonlySet<string>;
}

/** An entry may hold for a sample whose recording lacks the time or the process to tell. */
export type Match = 'no' | 'maybe' | 'yes';

const anyScope = -1;
const mostTimes = 100_000;

/**
 * The time and scope of the sample being attributed.
 *
 * Looking a location up is slow, and engines reuse addresses, so an answer may be cached only for a while. This class
 * finds out for how long. `begin` opens the widest stretch of time. Each entry that `match` then looks at cuts the
 * stretch at its own start and end, whether it holds now or not, since the answer could change there. An entry that is
 * bound to a process, a thread or a span also ties the answer to this scope. What is left at the end is the stretch and
 * the scope in which the same look-up would give the same answer, and `AnswerCache` stores them with it.
 */
export class Moment {
  /** Since the recording's origin. NaN if it cannot be compared with a dictionary's times. */
  time = NaN;
  scope: Scope = { id: 0 };
  since = -Infinity;
  until = Infinity;
  /** The scope that the answer depends on, if any. */
  scopeId: number = anyScope;
  /** No answer holds beyond these, as other dictionaries are looked at there. */
  limits = { since: -Infinity, until: Infinity, byProcess: false };
  /** In this stretch, all answers hold that were used since `RecentOrigins` last widened it. */
  steadySince = -Infinity;
  steadyUntil = Infinity;
  private scopes = 0;
  private readonly times = new Map<string, number>();

  constructor(private readonly origin: bigint) {}

  newScopeId(): number {
    return this.scopes++;
  }

  /** Starts on a new answer. */
  begin(): void {
    this.since = this.limits.since;
    this.until = this.limits.until;
    this.scopeId = this.limits.byProcess ? this.scope.id : anyScope;
  }

  /** Notes that an answer is used which holds only for a while. */
  relyOn(since: number, until: number): void {
    if (since > this.steadySince) this.steadySince = since;
    if (until < this.steadyUntil) this.steadyUntil = until;
  }

  relative(text: string | undefined, otherwise: number): number {
    if (text === undefined) return otherwise;
    let time = this.times.get(text);
    if (time === undefined && this.times.size > mostTimes) this.times.clear();
    if (time === undefined) this.times.set(text, (time = Number(BigInt(text) - this.origin)));
    return time;
  }

  match({ host, pid, tid, thread, from, until }: CodePlace, condition?: string): Match {
    const { time, scope } = this;
    let match: Match = 'yes';
    if ((host ?? pid ?? tid ?? thread ?? condition) !== undefined) this.scopeId = scope.id;
    // A rule for some threads often covers all their code, so it must not spread to threads that are not known.
    if (tid !== undefined && scope.tid !== tid) return 'no';
    if (thread !== undefined && !scope.threadPatterns?.includes(thread)) return 'no';
    if (host !== undefined && scope.host !== host) {
      if (scope.host !== undefined) return 'no';
      match = 'maybe';
    }
    if (pid !== undefined && scope.pid !== pid) {
      if (scope.pid !== undefined) return 'no';
      match = 'maybe';
    }
    if (condition !== undefined && !scope.conditions?.has(condition)) {
      if (scope.conditions) return 'no';
      match = 'maybe';
    }
    if (from === undefined && until === undefined) return match;
    if (Number.isNaN(time)) return 'maybe';
    const [start, end] = [this.relative(from, -Infinity), this.relative(until, Infinity)];
    for (const bound of [start, end]) {
      if (bound <= time) this.since = Math.max(this.since, bound);
      else this.until = Math.min(this.until, bound);
    }
    return start <= time && time < end ? match : 'no';
  }
}

/** A batch's times, if they can be compared with those of dictionaries. */
export function comparableTimes(profile: Profile, batch: SampleBatch): Float64Array | undefined {
  return profile.facts.clock === 'other' ? undefined : batch.time;
}

/** Moves a moment to a row of a batch. */
export function enterRow(moment: Moment, profile: Profile, batch: SampleBatch, row: number): void {
  const thread = batch.thread[row];
  moment.time = comparableTimes(profile, batch)?.[row] ?? NaN;
  const { host, pid } = profile.tables.threads[thread];
  if (moment.scope.id !== thread + 1) moment.scope = { id: thread + 1, host, pid };
}

/** Where the parts of an answer lie in its row. An empty stretch of time means that there is no answer yet. */
const column = { answer: 0, scopeId: 1, since: 2, until: 3 } as const;
const rowLength = 4;

/** Remembers one number per key, for as long as the `Moment` that it was worked out in holds. */
export class AnswerCache {
  private rows = new Float64Array(0);

  /** Whether `key` has an answer for this moment. */
  has(key: number, moment: Moment): boolean {
    const { time, scope } = moment;
    const { rows } = this;
    const row = rowLength * key;
    if (row >= rows.length) return false;
    const since = rows[row + column.since];
    const until = rows[row + column.until];
    const scopeId = rows[row + column.scopeId];
    const holds = since < until && !(time < since || time >= until) && (scopeId === anyScope || scopeId === scope.id);
    if (holds) moment.relyOn(since, until);
    return holds;
  }

  get(key: number): number {
    return this.rows[rowLength * key + column.answer] | 0;
  }

  set(key: number, answer: number, moment: Moment): void {
    const { scopeId, since, until } = moment;
    moment.relyOn(since, until);
    const row = rowLength * key;
    if (row >= this.rows.length) {
      const larger = new Float64Array(2 * row + 256);
      larger.set(this.rows);
      this.rows = larger;
    }
    const { rows } = this;
    rows[row + column.answer] = answer;
    rows[row + column.scopeId] = scopeId;
    rows[row + column.since] = since;
    rows[row + column.until] = until;
  }

  /** Makes the answer being worked out hold no longer than that of `key`, which it builds on. */
  narrow(key: number, moment: Moment): void {
    const { rows } = this;
    const row = rowLength * key;
    if (rows[row + column.scopeId] !== anyScope) moment.scopeId = rows[row + column.scopeId];
    moment.since = Math.max(moment.since, rows[row + column.since]);
    moment.until = Math.min(moment.until, rows[row + column.until]);
  }

  clear(): void {
    this.rows.fill(0);
  }
}
