import type { Analysis } from '../../attribution/analysis.js';
import type { Owner } from '../../attribution/components.js';
import type { ProfileLevel } from '../../attribution/levels.js';
import { isOperator } from '../../plans/identity.js';
import { figuresText, skewOf } from '../figures.js';
import type { PageComponent, PageLevel } from './page-data.js';

const longestText = 2000;

export function shorten(text: string): string {
  return text.length > longestText ? `${text.slice(0, longestText)}…` : text;
}

/** A level as the page has it: at most so many components, the buckets for samples without one, and a sum of the rest. */
export class PackedLevel {
  readonly components: PageComponent[] = [];
  private readonly indices = new Map<Owner, number>();
  private readonly buckets = new Map<PageComponent['other'], number>();

  constructor(
    private readonly level: ProfileLevel,
    importance: ReadonlyMap<Owner, number>,
    most: number,
  ) {
    const all = [...level.components.keys()];
    const byImportance = (a: number, b: number): number => (importance.get(b) ?? 0) - (importance.get(a) ?? 0);
    const heaviest = (): number[] => all.toSorted(byImportance).slice(0, most);
    const kept = all.length <= most ? all : heaviest().sort((a, b) => a - b);
    kept.forEach((component, index) => this.indices.set(component, index));
    for (const component of kept) {
      const { id, name, kind, attributes, dictionary } = level.components[component];
      let { parent } = level.components[component];
      while (parent !== undefined && !this.indices.has(parent)) parent = level.components[parent].parent;
      this.components.push({
        id: id === name ? undefined : shorten(id),
        name: shorten(name),
        kind: kind && shorten(kind),
        query: dictionary,
        parent: parent === undefined ? undefined : this.indices.get(parent),
        number: typeof attributes?.number === 'number' ? attributes.number : undefined,
        figures: figuresText(attributes) || undefined,
        skewed: skewOf(attributes) && true,
        aside: isOperator({ kind }) ? undefined : true,
        rows: /^\d+(\.\d+)?$/.test(String(attributes?.rows)) ? Number(attributes!.rows) : undefined,
        detail: typeof attributes?.detail === 'string' ? shorten(attributes.detail) : undefined,
      });
    }
  }

  /** Absent if it is among the rest, or a bucket that `index` has not been asked for. */
  find(owner: Owner): number | undefined {
    return typeof owner === 'string' ? this.buckets.get(owner) : this.indices.get(owner);
  }

  /** Those of the owners that are components of the page. */
  findAll(owners: readonly Owner[]): number[] {
    return owners.flatMap((owner) => this.indices.get(owner) ?? []);
  }

  index(owner: Owner): number {
    if (typeof owner === 'string') return this.bucket(owner, owner);
    return (
      this.indices.get(owner) ?? this.bucket('rest', `${this.level.components.length - this.indices.size} smaller ones`)
    );
  }

  /** Call it last, when all buckets are there. */
  pack(analysis: Analysis, all: readonly PackedLevel[]): PageLevel {
    const { id } = this.level;
    const logs = analysis.profile.dictionaries.flatMap(({ logs = [] }) => logs).filter(({ from }) => from === id);
    const links = [...new Set(logs.map(({ to }) => to))].map((higher) => {
      const to = all.findIndex(({ level }) => level.id === higher);
      const owners = this.components.map((): number[] => []);
      for (const [component, index] of this.indices) {
        owners[index] = all[to].findAll(analysis.ownersOf(id, Number(component), higher).map(({ owner }) => owner));
      }
      return { to, owners };
    });
    return { id, builtIn: analysis.isBuiltIn(id), components: this.components, links };
  }

  private bucket(other: PageComponent['other'], name: string): number {
    if (!this.buckets.has(other)) this.buckets.set(other, this.components.push({ name: `(${name})`, other }) - 1);
    return this.buckets.get(other)!;
  }
}
