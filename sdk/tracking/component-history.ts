import type { Attributes } from '../dictionary/dictionary.js';
import { InputError } from '../errors.js';
import { didYouMean } from '../text/near-matches.js';

/** Numbers are taken as their decimal text. */
export type ComponentId = string | number;

export interface ComponentDetails {
  /** The id, unless given. */
  name?: string;
  kind?: string;
  parent?: ComponentId;
  attributes?: Attributes;
}

export interface TrackedComponent {
  /** As the engine gave it. */
  id: ComponentId;
  details: ComponentDetails | undefined;
  /** One set for each owner level. */
  owners: Set<string>[];
}

/** The components of one level as optimizations leave them, and what became of those that are gone. */
export class ComponentHistory {
  readonly components = new Map<string, TrackedComponent>();
  private readonly successors = new Map<string, string>();
  private readonly eliminated = new Map<string, TrackedComponent>();

  constructor(
    private readonly level: string,
    private readonly ownerLevels: number,
  ) {}

  add(id: ComponentId, details?: ComponentDetails): TrackedComponent {
    const key = String(id);
    if (this.components.has(key)) throw new InputError(`Level "${this.level}" has a component "${key}" already.`);
    const component = { id, details, owners: Array.from({ length: this.ownerLevels }, () => new Set<string>()) };
    this.components.set(key, component);
    this.successors.delete(key);
    this.eliminated.delete(key);
    return component;
  }

  get(id: ComponentId): TrackedComponent {
    const key = this.survivor(id);
    if (key === undefined) throw new InputError(`Component "${id}" of level "${this.level}" was eliminated.`);
    return this.components.get(key)!;
  }

  /** The component that stands for `id` now; none if it was eliminated. */
  survivor(id: ComponentId): string | undefined {
    const key = this.follow(String(id));
    if (this.components.has(key)) return key;
    if (this.eliminated.has(key)) return undefined;
    const hint = didYouMean(key, this.components.keys());
    throw new InputError(`"${key}" is not a component of level "${this.level}".${hint}`);
  }

  /** The nearest ancestor that is left, starting at `parent`, other than the component itself. */
  survivingParent(
    child: string,
    parent: ComponentId | undefined,
    parentOf: (gone: TrackedComponent) => ComponentId | undefined,
  ): string | undefined {
    const seen = new Set<string>();
    while (parent !== undefined && !seen.has(String(parent))) {
      seen.add(String(parent));
      const survivor = this.survivor(parent);
      if (survivor !== undefined && survivor !== child) return survivor;
      const gone = this.eliminated.get(String(parent));
      parent = gone && parentOf(gone);
    }
    return undefined;
  }

  /** Gives `heir` the owners of `source` too, creating it if it is new. */
  inherit(source: TrackedComponent, heir: ComponentId, details: ComponentDetails | undefined): TrackedComponent {
    const component = this.components.get(String(heir)) ?? this.add(heir, source.details);
    if (details) component.details = { ...component.details, ...details };
    source.owners.forEach((owners, level) => owners.forEach((owner) => component.owners[level].add(owner)));
    return component;
  }

  fuse(ids: readonly ComponentId[], into: ComponentId, details: ComponentDetails | undefined): void {
    const parts = new Set(ids.map((id) => this.get(id)));
    for (const part of parts) {
      if (this.inherit(part, into, details) === part) continue;
      this.eliminate(part.id);
      this.successors.set(String(part.id), String(into));
    }
  }

  eliminate(id: ComponentId): void {
    const key = String(id);
    // A part of a fused component may be reported dead, and must not take the whole with it.
    if (this.survivor(id) !== key) return;
    this.eliminated.set(key, this.components.get(key)!);
    this.components.delete(key);
  }

  private follow(key: string): string {
    for (let next = this.successors.get(key); next !== undefined; next = this.successors.get(key)) key = next;
    return key;
  }
}
