import type { Location, SampleBatch, SampleTables, Thread } from '../samples/profile.js';
import { wholeShare, type Claim, type OtherKind, type ProfileComponent, type Target } from './components.js';
import type { Origins, Outcome } from './origins.js';

/** A batch that a `ProfileLevel` can read. */
export interface AttributedBatch extends SampleBatch {
  /** @internal For each row, an id of what is known of where it came from. */
  origin: Int32Array;
  /** @internal Present where `event` has sums in place of their parts. */
  recordedEvent?: Uint16Array;
}

/** Maps samples to the components of one level. */
export interface ProfileLevel {
  readonly id: string;
  /** On a built-in level, it grows as outcomes are asked for. */
  readonly components: readonly ProfileComponent[];
  /** A column of small numbers. Rows with the same key have the same outcome, so sum by key and ask afterwards. */
  keys(batch: AttributedBatch): Int32Array;
  outcome(key: number): Outcome;
  /** @internal On a level of code that needs no dictionary. */
  locationOf?(key: number): Location;
}

export function dictionaryLevel(
  graph: Target & Pick<ProfileLevel, 'id' | 'components'>,
  origins: Origins,
): ProfileLevel {
  const outcomes: Outcome[] = [];
  return {
    id: graph.id,
    components: graph.components,
    keys: (batch) => batch.origin,
    outcome: (key) => (outcomes[key] ??= origins.project(key, graph)!),
  };
}

/** A component of a built-in level. Entries with the same `identity` are one component. */
interface Naming extends ProfileComponent {
  identity?: string;
}

function unnamed(location: Location): OtherKind {
  return location.kernel ? 'kernel' : 'unattributed';
}

const locationLevels: Record<string, (location: Location) => Naming | OtherKind> = {
  symbol(location) {
    // The function that the code is part of, so that the level is the same whether or not inlining is known.
    const { symbol } = location.inlinedInto?.at(-1) ?? location;
    if (symbol === undefined) return unnamed(location);
    const { module, kernel } = location;
    const attributes =
      module === undefined
        ? undefined
        : { detail: module.startsWith('/') ? module.slice(module.lastIndexOf('/') + 1) : module };
    return {
      identity: `${symbol}\0${module}`,
      id: symbol,
      name: symbol,
      kind: kernel ? 'kernel' : undefined,
      attributes,
    };
  },
  module: (location) =>
    location.module === undefined ? unnamed(location) : { id: location.module, name: location.module },
  line(location) {
    const { file, line, symbol } = location;
    if (file === undefined || !line) return unnamed(location);
    return { id: `${file}:${line}`, name: `${file}:${line}`, attributes: { file, line, detail: symbol } };
  },
};

/** Some recorders have put the host into the name of the process already. */
function onHost(process: string | undefined, host: string | undefined): string | undefined {
  if (host === undefined || process === undefined) return process ?? host;
  return process.endsWith(` on ${host}`) ? process : `${process} on ${host}`;
}

const threadLevels: Record<string, (thread: Thread) => Naming | OtherKind> = {
  thread({ pid, tid, name, process, host }) {
    if (tid === undefined && name === undefined) return 'unattributed';
    const label = name !== undefined && tid !== undefined ? `${name} (${tid})` : `${name ?? tid}`;
    const detail = onHost(process, host);
    const identity = [host, process, pid, tid, name].join('\0');
    return { identity, id: `${tid ?? name}`, name: label, attributes: detail === undefined ? undefined : { detail } };
  },
  process({ pid, process, host }) {
    if (pid === undefined && process === undefined) return 'unattributed';
    return {
      identity: [host, process, pid].join('\0'),
      id: `${pid ?? process}`,
      name: process ?? `process ${pid}`,
      attributes: host === undefined ? undefined : { detail: host },
    };
  },
};

/** The levels that need no dictionary. */
export const builtInLevelIds: readonly string[] = [...Object.keys(locationLevels), ...Object.keys(threadLevels)];

/** Names generated code that has no symbol after the component whose range it lies in. */
export interface RangeNames {
  origins: Origins;
  nameOf(claims: readonly Claim[]): string | undefined;
}

/** With range names, an even key is a location's and an odd one an origin's. */
function keysWithRanges({ length, location, origin }: AttributedBatch, { origins }: RangeNames): Int32Array {
  const { ownedNameless } = origins;
  const keys = new Int32Array(length);
  for (let row = 0; row < length; row++) {
    keys[row] = ownedNameless.size > 0 && ownedNameless.has(location[row]) ? 2 * origin[row] + 1 : 2 * location[row];
  }
  return keys;
}

export function builtInLevel(id: string, tables: SampleTables, ranges?: RangeNames): ProfileLevel {
  const byThread = id in threadLevels;
  const components: ProfileComponent[] = [];
  const indices = new Map<string, number>();
  const ids = new Set<string>();
  const outcomes = new Map<number, Outcome>();
  // Callers may ask for a batch's keys at each of its rows, which costs nothing on any other level.
  let last: { batch: AttributedBatch; keys: Int32Array } | undefined;

  function keysOf(batch: AttributedBatch): Int32Array {
    if (byThread || !ranges) return byThread ? batch.thread : batch.location;
    if (last?.batch !== batch) last = { batch, keys: keysWithRanges(batch, ranges) };
    return last.keys;
  }

  function locationOf(key: number): Location {
    if (!ranges || key % 2 === 0) return tables.locations[ranges ? key / 2 : key];
    return { symbol: ranges.nameOf(ranges.origins.ownClaims(key >> 1)), module: '[JIT]' };
  }

  function ownerOf(key: number): number | OtherKind {
    const naming = byThread ? threadLevels[id](tables.threads[key]) : locationLevels[id](locationOf(key));
    if (typeof naming === 'string') return naming;
    const { identity = naming.id, ...component } = naming;
    if (!indices.has(identity)) {
      for (let copy = 2; ids.has(component.id); copy++) component.id = `${naming.id}#${copy}`;
      ids.add(component.id);
      indices.set(identity, components.push(component) - 1);
    }
    return indices.get(identity)!;
  }

  return {
    id,
    components,
    locationOf: byThread ? undefined : locationOf,
    keys: keysOf,
    outcome(key) {
      if (!outcomes.has(key)) outcomes.set(key, { shares: wholeShare(ownerOf(key)) });
      return outcomes.get(key)!;
    },
  };
}
