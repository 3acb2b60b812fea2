import type { Component, Level, Log } from '../dictionary/dictionary.js';
import { InputError } from '../errors.js';
import { AbstractionTracker } from './abstraction-tracker.js';
import {
  ComponentHistory,
  type ComponentDetails,
  type ComponentId,
  type TrackedComponent,
} from './component-history.js';

export interface LevelOptions {
  /** The higher levels. A new component is linked to the active component of each. */
  owners?: readonly LevelTracker[];
  /** Names components when the dictionary is built, which keeps printing out of code generation. */
  describe?(id: ComponentId): ComponentDetails;
}

/** What happened to the level. A bare id is an addition, and is followed by its owner on each higher level. */
type JournalEntry = ComponentId | undefined | ((history: ComponentHistory) => void);

/**
 * One level of a dictionary under construction: its abstraction tracker, its components and its logs.
 * Calls only append to a journal, so a wrong id is reported when the dictionary is built.
 */
export class LevelTracker extends AbstractionTracker<ComponentId> {
  /** @internal */
  readonly owners: readonly LevelTracker[];
  private readonly history: ComponentHistory;
  private journal: JournalEntry[] = [];
  private failure: unknown;

  /** @internal */
  constructor(
    readonly id: string,
    private readonly options: LevelOptions,
  ) {
    super();
    this.owners = options.owners ?? [];
    this.history = new ComponentHistory(id, this.owners.length);
  }

  /** Adds a component, owned by whatever is active on the higher levels. */
  add(id: ComponentId, details?: ComponentDetails): void {
    const { journal, owners } = this;
    journal.push(id);
    for (let level = 0; level < owners.length; level++) journal.push(owners[level].active);
    if (details !== undefined) this.update(id, details);
  }

  /** Changes a component's details. Attributes are merged, so that row counts can follow the run. */
  update(id: ComponentId, details: ComponentDetails): void {
    this.journal.push((history) => {
      const component = history.get(id);
      component.details = mergeDetails(component.details, details);
    });
  }

  /** Gives a component a further owner on a higher level. */
  link(id: ComponentId, ownerLevel: LevelTracker, owner: ComponentId): void {
    const level = this.owners.indexOf(ownerLevel);
    if (level < 0) throw new InputError(`Level "${ownerLevel.id}" is not among the owners of level "${this.id}".`);
    this.journal.push((history) => history.get(id).owners[level].add(String(owner)));
  }

  /** Instructions or operators became one, which is new or one of them. It has all their owners, code and children. */
  fuse(ids: readonly ComponentId[], into: ComponentId, details?: ComponentDetails): void {
    this.journal.push((history) => history.fuse(ids, into, details));
  }

  /** A common subexpression: `survivor` now serves the owners of `duplicate` too. */
  merge(duplicate: ComponentId, survivor: ComponentId): void {
    this.journal.push((history) => history.fuse([duplicate], history.get(survivor).id, undefined));
  }

  /** Dead code is gone, with its links and code entries. Its children move up to its parent. */
  eliminate(id: ComponentId): void {
    this.journal.push((history) => history.eliminate(id));
  }

  /** A component was computed at compile time. If a `constant` component takes its place, that keeps its owners. */
  fold(id: ComponentId, constant?: ComponentId): void {
    if (constant === undefined) this.eliminate(id);
    else this.fuse([id], constant);
  }

  /** Unrolling or interleaving made a copy, which has the same owners. */
  duplicate(id: ComponentId, copy: ComponentId, details?: ComponentDetails): void {
    this.journal.push((history) => history.inherit(history.get(id), copy, details));
  }

  /** @internal */
  settle(): ComponentHistory {
    // A replay that failed has left the history half changed, so every later one must fail too.
    if (this.failure) throw this.failure;
    try {
      this.replay(this.journal);
    } catch (error) {
      throw (this.failure = error);
    }
    if (this.journal.length > 0) this.journal = [];
    return this.history;
  }

  private replay(journal: JournalEntry[]): void {
    const { history } = this;
    for (let index = 0; index < journal.length; index++) {
      const entry = journal[index]!;
      if (typeof entry === 'function') {
        entry(history);
        continue;
      }
      for (const owners of history.add(entry).owners) {
        const owner = journal[++index];
        if (owner !== undefined) owners.add(String(owner));
      }
    }
  }

  /** @internal */
  buildLevel(): Level {
    const history = this.settle();
    const detailsOf = ({ id, details }: TrackedComponent): ComponentDetails =>
      mergeDetails(this.options.describe?.(id), details);
    const components = Array.from(history.components, ([id, tracked]): Component => {
      const details = detailsOf(tracked);
      const component: Component = { id, name: details.name ?? id };
      const parent = history.survivingParent(id, details.parent, (gone) => detailsOf(gone).parent);
      if (details.kind !== undefined) component.kind = details.kind;
      if (parent !== undefined) component.parent = parent;
      if (details.attributes !== undefined) component.attributes = details.attributes;
      return component;
    });
    return { id: this.id, components };
  }

  /** @internal */
  buildLogs(): Log[] {
    const { components } = this.settle();
    return this.owners.map((ownerLevel, level) => {
      const history = ownerLevel.settle();
      const links: [string, string[]][] = [];
      for (const [id, { owners }] of components) {
        const survivors = new Set([...owners[level]].flatMap((owner) => history.survivor(owner) ?? []));
        if (survivors.size > 0) links.push([id, [...survivors]]);
      }
      return { from: this.id, to: ownerLevel.id, links: Object.fromEntries(links) };
    });
  }
}

function mergeDetails(old: ComponentDetails | undefined, changes: ComponentDetails | undefined): ComponentDetails {
  const merged = { ...old, ...changes };
  if (old?.attributes && changes?.attributes) merged.attributes = { ...old.attributes, ...changes.attributes };
  return merged;
}
