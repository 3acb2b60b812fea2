import type { Analysis } from '../attribution/analysis.js';
import type { Owner, ProfileComponent } from '../attribution/components.js';
import type { ProfileLevel } from '../attribution/levels.js';
import type { Attributes } from '../dictionary/dictionary.js';

/** The name with the number that the engine shows for it, if it has one. */
export function numberedName({ name, attributes }: { name: string; attributes?: Attributes }): string {
  return typeof attributes?.number === 'number' ? `${name} (${attributes.number})` : name;
}

/**
 * Names owners where only a name can be shown. Namesakes within a dictionary get their ids added. Numbers take their
 * place for people, and wherever runs are merged, as the first release had none in what programs read.
 */
export function ownerNamer(
  {
    components,
  }: {
    components: readonly (Pick<ProfileComponent, 'id' | 'name' | 'attributes' | 'runs'> & { dictionary?: unknown })[];
  },
  forPeople = false,
): (owner: Owner) => string {
  const uses = new Map<string, number>();
  const keyOf = (index: number): string => `${components[index].dictionary}\0${components[index].name}`;
  for (const index of components.keys()) uses.set(keyOf(index), (uses.get(keyOf(index)) ?? 0) + 1);
  return (owner) => {
    if (typeof owner === 'string') return `(${owner})`;
    const { id, name, runs } = components[owner];
    const numbered = forPeople || runs !== undefined ? numberedName(components[owner]) : name;
    if (numbered !== name) return numbered;
    return id !== name && uses.get(keyOf(owner))! > 1 ? `${name} (${id})` : name;
  };
}

/** How JSON and CSV name an owner. Samples that no component owns have no id, and the kind `other`. */
export interface OwnerIdentity {
  id?: string;
  name: string;
  kind?: string;
  /** Only if the profile has several. */
  dictionary?: string;
}

/** A dictionary is named only where the profile has several. */
export function dictionaryLabel(analysis: Analysis, dictionary: number | undefined): string | undefined {
  const isOneOfSeveral = dictionary !== undefined && analysis.profile.dictionaries.length > 1;
  return isOneOfSeveral ? analysis.dictionaryName(dictionary) : undefined;
}

export function ownerIdentity(analysis: Analysis, { components }: ProfileLevel, owner: Owner): OwnerIdentity {
  if (typeof owner === 'string') return { name: `(${owner})`, kind: 'other' };
  const { id, name, kind, dictionary } = components[owner];
  return { id, name, kind, dictionary: dictionaryLabel(analysis, dictionary) };
}

/** Like `ownerNamer`, with the dictionary in front if the profile has several. */
export function ownerLabeller(analysis: Analysis, level: ProfileLevel): (owner: Owner) => string {
  const name = ownerNamer(level);
  return (owner) =>
    [...new Set([ownerIdentity(analysis, level, owner).dictionary ?? name(owner), name(owner)])].join(': ');
}
