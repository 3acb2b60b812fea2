import type { SampleEvent, TableBuilder } from '../../../sdk/index.js';

/** Drops the modifiers that perf adds by itself, so that `cycles:ppp` is `cycles`. Those that filter, like `u`, stay. */
export function plainEventName(name: string): string {
  return name.replace(/(:|(?<=\/))([ukhIGHpPSDWe]+)(\/?)$/, (_, colon: string, modifiers: string, slash: string) => {
    const kept = modifiers.replace(/[pP]|HG|GH|H/g, '');
    return (kept === '' ? '' : colon + kept) + slash;
  });
}

/** Describes an event under the shortest name that no earlier event has. */
export function describeEvent(recorded: string, earlier: readonly SampleEvent[], hasPeriod: boolean): SampleEvent {
  const free = (name: string): boolean => earlier.every((event) => event.name !== name);
  const event: SampleEvent = {
    name: [plainEventName(recorded), recorded].find(free) ?? `${recorded} #${earlier.length + 1}`,
  };
  if (hasPeriod && /^(cpu|task)-clock\b/.test(recorded)) event.unit = 'nanoseconds';
  if (/^((page|minor|major)-)?faults\b/.test(recorded)) event.precise = true;
  return event;
}

/** The modifiers `pp` and `ppp` ask the hardware for the exact instruction. Software events ignore them. */
export function asksNoSkid(recorded: string): boolean {
  return /[:/][ukhIGHSDWe]*ppp?[ukhIGHSDWe]*\/?$/.test(recorded) && !/^(cpu|task)-clock\b/.test(recorded);
}

/** Adds an event to the table. One of a hybrid processor's two kinds of core comes with the sum of both. */
export function addEvent(tables: TableBuilder, event: SampleEvent): number {
  const [, name, modifiers] = /^cpu_(?:core|atom|lowpower)\/([\w.-]+)(?::|\/)(\w*)\/?$/.exec(event.name) ?? [];
  if (name === undefined) return tables.event(event);
  const partOf = modifiers ? `${name}:${modifiers}` : name;
  tables.event({ ...event, name: partOf });
  return tables.event({ ...event, partOf });
}

/** Batches hold an event's index in 16 bits, and no real recording comes close. */
export const maxEvents = 4096;
