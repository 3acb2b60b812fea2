import type { EventKind, SampleEvent } from './profile.js';

/** An event's kind. Sources and files that name none have only its name and unit to go by. */
export function eventKind({ kind, name, unit }: SampleEvent): EventKind {
  if (kind !== undefined) return kind;
  if (unit === 'bytes') return 'allocation';
  if (unit !== 'nanoseconds') return 'count';
  if (/delay|contention|mutex|(?<!c)lock/i.test(name)) return 'lock';
  return /wall|off.?cpu/i.test(name) ? 'wall-time' : 'cpu-time';
}

/** What an event's time divided by the time that passed is a number of. Absent unless the event is a time. */
export function threadsMeasured(event: SampleEvent): string | undefined {
  if (event.unit !== 'nanoseconds') return undefined;
  const kind = eventKind(event);
  return kind === 'cpu-time' ? 'busy threads' : kind === 'lock' ? 'waiting threads' : 'threads, running or not';
}
