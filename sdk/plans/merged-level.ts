import type { Component } from '../dictionary/dictionary.js';
import { generalise } from '../text/generalisation.js';
import { inTreeOrder, isOperator } from './identity.js';
import { MergedAttributes } from './merged-attributes.js';

/** A component of a merged dictionary. */
export interface CountedComponent extends Component {
  /** How many runs have it. */
  runs?: number;
}

/** The components that are each other's counterparts in the runs of a plan. */
interface Counterparts {
  id: string;
  name: string;
  kind?: string;
  /** An index into the same level, or -1. */
  parent: number;
  attributes: MergedAttributes;
  runs: number;
  /** The last run that had it. No run may have it twice. */
  lastRun: number;
}

/** Attributes that say which one a component is, where its name does not. */
const placeAttributes = ['function', 'block', 'position', 'line', 'partition'];

/**
 * One level of a plan, over all its runs. Ids differ between runs, so counterparts are found in other ways. Operators
 * are known by their position in the tree. Any other component must have the same parent and surroundings, and either
 * the same name or, as with "Stage 7" and "Stage 9", a name that differs only in literals and that no sibling shares.
 */
export class MergedLevel {
  private readonly all: Counterparts[] = [];
  private readonly byKey = new Map<string, number>();
  private runs = 0;

  constructor(private readonly holdsPlan: boolean) {}

  get size(): number {
    return this.all.length;
  }

  /**
   * Adds the components of a dictionary that stands for `runs` runs, and returns the index here of each.
   * `surroundings` spells what one is linked with.
   */
  add(components: readonly Component[], surroundings: (component: Component) => string, runs: number): number[] {
    const run = ++this.runs;
    const isPositional = (component: Component): boolean => this.holdsPlan && isOperator(component);
    const contexts = components.map((each) => (isPositional(each) ? '' : `${surroundings(each)} ${placeOf(each)}`));
    const looseKeys = components.map((each, index) =>
      isPositional(each) ? '' : `${contexts[index]} ${withoutLiterals(each.name)}`,
    );
    const lookalikes = new Map<string, number>();
    components.forEach(({ parent }, index) => count(lookalikes, `${parent} ${looseKeys[index]}`));

    const indices = components.map(() => -1);
    const namesakes = new Map<string, number>();
    let operators = 0;
    for (const node of inTreeOrder(components)) {
      const component = components[node.index];
      const parent = node.parent < 0 ? -1 : indices[node.parent];
      let keys: string[];
      if (isPositional(component)) {
        keys = [`operator ${operators++}`];
      } else {
        const exact = `${parent} ${contexts[node.index]} ${component.name}`;
        const isAlone = lookalikes.get(`${component.parent} ${looseKeys[node.index]}`) === 1;
        const loose = `${parent} ${looseKeys[node.index]}`;
        keys = [
          `exact ${count(namesakes, exact)} ${exact}`,
          isAlone ? `alone ${loose}` : `id ${component.id} ${loose}`,
        ];
      }
      indices[node.index] = this.join(component, parent, keys, run);
      this.all[indices[node.index]].runs += runs;
    }
    return indices;
  }

  /** The merged components, with ids that are unique again. */
  build(): CountedComponent[] {
    const uses = new Map<string, number>();
    const ids = this.all.map(({ id }) => {
      let unique = id;
      for (let use = count(uses, unique); use > 1; use = count(uses, unique)) unique = `${unique}#${use}`;
      return unique;
    });
    return this.all.map(({ name, kind, parent, attributes, runs }, index) => ({
      id: ids[index],
      name,
      // The first release gave these two kinds of their own, which rows that are not merged still have.
      kind: kind === 'gc' || kind === 'jit' ? 'runtime' : kind,
      parent: parent < 0 ? undefined : ids[parent],
      attributes: attributes.build(),
      runs,
    }));
  }

  private join({ id, name, kind, attributes }: Component, parent: number, keys: string[], run: number): number {
    let index = keys.map((key) => this.byKey.get(key)).find((at) => at !== undefined && this.all[at].lastRun !== run);
    if (index === undefined) {
      index = this.all.push({ id, name, kind, parent, attributes: new MergedAttributes(), runs: 0, lastRun: run }) - 1;
      for (const key of keys) if (!this.byKey.has(key)) this.byKey.set(key, index);
    }
    const merged = this.all[index];
    if (merged.name !== name) {
      merged.name = generalise(merged.name, name);
      // The id of the first run's stage must not pick the stages of all runs.
      if (!this.holdsPlan) merged.id = generalise(merged.id, id);
    }
    merged.attributes.add(attributes);
    merged.lastRun = run;
    return index;
  }
}

function withoutLiterals(text: string): string {
  return text.replace(/'[^']*'|0x[\da-f]+|-?\d+(\.\d+)?/gi, '*');
}

function placeOf({ kind, attributes = {} }: Component): string {
  const place = placeAttributes.map((name) => attributes[name]);
  return [
    kind,
    ...place.map((value) => (typeof value === 'string' ? withoutLiterals(value) : JSON.stringify(value))),
  ].join();
}

/** Counts a key once more, and returns its count. */
function count(counts: Map<string, number>, key: string): number {
  const times = (counts.get(key) ?? 0) + 1;
  counts.set(key, times);
  return times;
}
