import { appendTo } from '../collections/append-to.js';
import type { Span } from '../dictionary/dictionary.js';
import { ancestry } from '../dictionary/links.js';
import type { Thread } from '../samples/profile.js';
import { matchesWildcards } from '../text/wildcards.js';
import type { Cast } from './cast.js';
import { conditionKey, type CodeIndex } from './code-index.js';
import type { Claim } from './components.js';
import type { Moment, Scope } from './moment.js';
import { none } from './origins.js';

/** A stretch of one thread's time in which the same spans are open. */
export interface Stretch {
  since: number;
  until: number;
  scope: Scope;
  /** The origin that the open spans give, or `none`. */
  spans: number;
  /** The dictionaries of those spans. */
  dictionaries: number[];
}

interface PlacedSpan {
  span: Span;
  claim: Claim;
  since: number;
  until: number;
}

/** Finds the spans and the scope that a thread is in at a time. */
export class ThreadContexts {
  private readonly spansByTid = new Map<number | undefined, PlacedSpan[]>();
  /** These three are by thread. */
  private readonly timelines = new Map<number, Stretch[]>();
  private readonly recent = new Map<number, Stretch>();
  private readonly timeless = new Map<number, Stretch>();
  private readonly scopes = new Map<string, Scope>();

  constructor(
    private readonly cast: Cast,
    private readonly threads: readonly Thread[],
    private readonly code: CodeIndex,
    private readonly moment: Moment,
  ) {
    cast.dictionaries.forEach(({ spans = [] }, dictionary) => {
      for (const span of spans) {
        const claim = { dictionary, level: span.level, component: span.component };
        const [since, until] = [moment.relative(span.from, 0), moment.relative(span.until, 0)];
        appendTo(this.spansByTid, span.tid, { span, claim, since, until });
      }
    });
  }

  at(thread: number, time: number): Stretch {
    const recent = this.recent.get(thread);
    if (recent !== undefined && time >= recent.since && time < recent.until) return recent;
    if (Number.isNaN(time)) {
      if (!this.timeless.has(thread)) {
        const scope = this.scope(this.threads[thread]);
        this.timeless.set(thread, { since: NaN, until: NaN, scope, spans: none, dictionaries: [] });
      }
      return this.timeless.get(thread)!;
    }
    if (!this.timelines.has(thread)) this.timelines.set(thread, this.timeline(this.threads[thread]));
    const timeline = this.timelines.get(thread)!;
    let first = 0;
    for (let end = timeline.length; end - first > 1;) {
      const middle = (first + end) >> 1;
      if (timeline[middle].since <= time) first = middle;
      else end = middle;
    }
    const stretch = timeline[first];
    for (const dictionary of stretch.dictionaries) this.cast.noteMatch(dictionary);
    this.recent.set(thread, stretch);
    return stretch;
  }

  private timeline(thread: Thread): Stretch[] {
    const { host, pid, tid } = thread;
    const spans = [...new Set([undefined, tid])]
      .flatMap((key) => this.spansByTid.get(key) ?? [])
      .filter(({ span }) => span.pid === undefined || pid === undefined || span.pid === pid)
      .filter(({ span }) => span.host === undefined || host === undefined || span.host === host)
      .sort((a, b) => a.since - b.since || b.until - a.until);
    const bounds = Float64Array.from(
      new Set([-Infinity, Infinity, ...spans.flatMap((s) => [s.since, s.until])]),
    ).sort();
    let open: PlacedSpan[] = [];
    let next = 0;
    return Array.from(bounds.subarray(0, -1), (since, index) => {
      while (next < spans.length && spans[next].since <= since) open.unshift(spans[next++]);
      open = open.filter((span) => span.until > since);
      const claims = open.map((span) => span.claim);
      const dictionaries = claims.map(({ dictionary }) => dictionary);
      const scope = this.scope(thread, claims);
      return { since, until: bounds[index + 1], scope, spans: this.originOf(open), dictionaries };
    });
  }

  /** Of nested spans the innermost counts. Spans of one level that merely overlap leave the level undecided. */
  private originOf(open: PlacedSpan[]): number {
    const isCrossed = (inner: PlacedSpan, index: number): boolean =>
      open.some(
        (outer, at) =>
          outer.claim.level === inner.claim.level &&
          outer.claim.component !== inner.claim.component &&
          (at > index ? inner.until > outer.until : outer.until > inner.until),
      );
    const sure = open.filter((span, index) => !isCrossed(span, index));
    return this.cast.originOf(sure.map((span) => span.claim));
  }

  private scope({ host, pid, tid, name }: Thread, open?: Claim[]): Scope {
    const reached = (claim: Claim): string[] =>
      [...ancestry(this.cast.dictionaries[claim.dictionary].logs ?? [], claim).values()].map((ref) =>
        conditionKey(claim.dictionary, ref),
      );
    const conditions =
      open &&
      (this.code.conditions.size > 0 ? open.flatMap(reached) : []).filter((key) => this.code.conditions.has(key));
    // Threads that no entry tells apart share a scope, and so their cached answers.
    const place = {
      host,
      pid,
      tid: tid !== undefined && this.code.tids.has(tid) ? tid : undefined,
      threadPatterns: [...this.code.threadPatterns].filter(
        (pattern) => name !== undefined && matchesWildcards(pattern, name),
      ),
    };
    const key = JSON.stringify([place, conditions]);
    if (!this.scopes.has(key))
      this.scopes.set(key, { id: this.moment.newScopeId(), ...place, conditions: conditions && new Set(conditions) });
    return this.scopes.get(key)!;
  }
}
