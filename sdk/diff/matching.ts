import type { Analysis } from '../attribution/analysis.js';
import type { ProfileComponent } from '../attribution/components.js';
import { appendTo } from '../collections/append-to.js';
import { StringTable } from '../collections/string-table.js';

export type Both<Value> = [before: Value, after: Value];

/** For each component on either side, the index of its counterpart. */
export interface Matching {
  partners: Both<Map<number, number>>;
  /** The components of the earlier run whose counterparts stand elsewhere in the plan. */
  moved: Set<number>;
}

/** What a component is known by. Equal numbers mean equal things on both sides. */
interface Marks {
  /** Its dictionary, and its owners if it is below the plan. */
  scope: number;
  name: number;
  detail: number;
  /** The names from the root down to it. */
  place: number;
  /** The names of all below it. */
  shape: number;
}

interface Pass {
  marks: (keyof Marks)[];
  /** Pairs only components that nothing else on their side shares the marks with. Otherwise equals pair in order. */
  unique?: boolean;
}

/** From the surest to the loosest. A join that changed places is known by its condition before its old place counts. */
const passes: Pass[] = [
  { marks: ['place', 'detail', 'shape'] },
  { marks: ['place', 'detail'] },
  { marks: ['name', 'detail'], unique: true },
  { marks: ['place', 'shape'] },
  { marks: ['place'] },
  { marks: ['name'], unique: true },
];

function pairUp(keys: Both<string[]>, partners: Matching['partners'], unique = false): void {
  const groups = keys.map((side, index) => {
    const lists = new Map<string, number[]>();
    side.forEach((key, item) => (unique || !partners[index].has(item)) && appendTo(lists, key, item));
    return lists;
  });
  for (const [key, before] of groups[0]) {
    const after = groups[1].get(key) ?? [];
    if (unique && (before.length > 1 || after.length > 1)) continue;
    before.slice(0, after.length).forEach((item, position) => {
      if (partners[0].has(item) || partners[1].has(after[position])) return;
      partners[0].set(item, after[position]);
      partners[1].set(after[position], item);
    });
  }
}

function mapBoth<From, To>(both: Both<From>, change: (value: From, side: 0 | 1) => To): Both<To> {
  return [change(both[0], 0), change(both[1], 1)];
}

/** The same text for both members of a pair, and one of its own for an item without a partner. */
function pairName({ partners }: Pick<Matching, 'partners'>, side: 0 | 1, item: number): string {
  return side === 0 ? `${item}` : `${partners[1].get(item) ?? `after ${item}`}`;
}

/** Merged plans by their identity. Others by name and plan, then by either; two lone dictionaries are each other's whatever they are called. */
function matchDictionaries(runs: Both<Analysis>): Matching['partners'] {
  const names = mapBoth(runs, (run) => run.profile.dictionaries.map((_, index) => run.dictionaryName(index)));
  const plans = mapBoth(runs, ({ profile, defaultLevel }) =>
    profile.dictionaries.map(({ levels }) => {
      const components = levels.find(({ id }) => id === defaultLevel)?.components ?? [];
      return components
        .map(({ name }) => name)
        .sort()
        .join('\0');
    }),
  );
  const partners: Matching['partners'] = [new Map(), new Map()];
  pairUp(
    mapBoth(runs, (run) => run.plans.identities),
    partners,
  );
  pairUp(
    mapBoth(names, (own, side) => own.map((name, index) => `${name}\0${plans[side][index]}`)),
    partners,
  );
  pairUp(names, partners);
  pairUp(plans, partners);
  pairUp(
    mapBoth(names, (own) => own.map(() => '')),
    partners,
    true,
  );
  return partners;
}

function marksOf(
  components: readonly ProfileComponent[],
  describe: (index: number) => { scope: string; name: string },
  texts: StringTable,
): Marks[] {
  const children = components.map((): number[] => []);
  const order: number[] = [];
  components.forEach(({ parent }, index) => (parent === undefined ? order : children[parent]).push(index));
  for (const index of order) for (const child of children[index]) order.push(child);

  const marks = components.map(({ attributes }, index) => {
    const { scope, name } = describe(index);
    const detail = texts.intern(String(attributes?.detail ?? ''));
    return { scope: texts.intern(scope), name: texts.intern(name), detail, place: -1, shape: -1 };
  });
  for (const index of order) {
    marks[index].place = texts.intern(`${marks[components[index].parent ?? -1]?.place} ${marks[index].name}`);
  }
  for (const index of order.reverse()) {
    marks[index].shape = texts.intern(
      `${marks[index].name} ${children[index].map((child) => marks[child].shape).sort()}`,
    );
  }
  return marks;
}

/** Pairs the components of one level by their names and places, since ids differ between runs. */
export function matchComponents(runs: Both<Analysis>, level: string): Matching {
  const plan = runs[0].defaultLevel;
  const leansOnPlan = level !== plan && runs.every((run) => run.defaultLevel === plan && !run.isBuiltIn(level));
  const owners = leansOnPlan ? matchComponents(runs, plan) : undefined;
  const dictionaries = { partners: matchDictionaries(runs) };
  const texts = new StringTable();
  const marks = mapBoth(runs, (run, side) => {
    const { components } = run.level(level);
    const planned = owners ? run.level(plan).components : [];
    const pairsById = new Map(
      planned.map(({ id, dictionary }, index) => [`${dictionary} ${id}`, pairName(owners!, side, index)]),
    );
    const describe = (index: number): { scope: string; name: string } => {
      const { name, dictionary } = components[index];
      // A thread's name ends in its id, which no two runs share.
      if (dictionary === undefined) return { scope: '', name: name.replace(/ \(\d+\)$/, '') };
      const above = owners ? run.ownersOf(level, index, plan) : [];
      const names = above.map(({ owner }) => (typeof owner === 'number' ? pairName(owners!, side, owner) : owner));
      return {
        scope: `${pairName(dictionaries, side, dictionary)}/${names.sort()}`,
        // Names such as "join2 probe" mention ids of the plan.
        name: name.replace(/\b[a-z]+_?\d+\b/gi, (word) => pairsById.get(`${dictionary} ${word}`) ?? word),
      };
    };
    return marksOf(components, describe, texts);
  });

  const partners: Matching['partners'] = [new Map(), new Map()];
  for (const pass of passes) {
    const keys = mapBoth(marks, (side) =>
      side.map((own) => [own.scope, ...pass.marks.map((mark) => own[mark])].join()),
    );
    pairUp(keys, partners, pass.unique);
  }
  const parents = mapBoth(runs, (run) => run.level(level).components.map(({ parent }) => parent));
  const isMoved = ([before, after]: [number, number]): boolean =>
    partners[0].get(parents[0][before] ?? -1) !== parents[1][after] && marks[0][before].place !== marks[1][after].place;
  return { partners, moved: new Set([...partners[0]].filter(isMoved).map(([before]) => before)) };
}
