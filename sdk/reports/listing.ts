import type { Analysis } from '../attribution/analysis.js';
import { matchingFiles } from '../attribution/code-index.js';
import { mixShares, type Share } from '../attribution/components.js';
import type { ProfileLevel } from '../attribution/levels.js';
import { appendTo } from '../collections/append-to.js';
import type { SourceText } from '../dictionary/dictionary.js';

/** A line of IR or of generated source. */
export interface ListingLine {
  text: string;
  /** Its number, in source text. */
  number?: number;
  /** The components of the code level that it stands for. */
  components: number[];
  /** On the owner level. */
  owners: readonly Share[];
}

export interface ListingBlock {
  name: string;
  lines: ListingLine[];
}

export interface ListingFunction {
  name: string;
  dictionary?: number;
  blocks: ListingBlock[];
}

/** The level that holds the code itself: the lowest that is located by address, else lines of source. */
export function codeLevelOf(analysis: Analysis): string {
  const { dictionaries } = analysis.profile;
  const hasSources = dictionaries.some(({ sources = [] }) => sources.length > 0);
  const code = dictionaries.flatMap((dictionary) => dictionary.code ?? []);
  const located = [
    ...new Set(
      code.flatMap((entry) =>
        entry.level === undefined || (hasSources && entry.address === undefined) ? [] : [entry.level],
      ),
    ),
  ];
  const lowest = located.filter((level) => !located.some((other) => other !== level && analysis.leadsTo(other, level)));
  return lowest.find((level) => analysis.leadsTo(level, analysis.defaultLevel)) ?? lowest[0] ?? 'line';
}

/** Lays out a code level for reading. Call it once the batches are through, when built-in levels are complete. */
export function listCode(analysis: Analysis, level: ProfileLevel, owner: string): ListingFunction[] {
  const sources = analysis.profile.dictionaries.flatMap(({ sources = [] }, dictionary) =>
    sources.map((source) => ({ source, dictionary })),
  );
  const files = new Set(sources.map(({ source }) => source.file));
  /** By dictionary and file. */
  const byFile = new Map<string, number[]>();
  const instructions: number[] = [];
  const matches = new Map<string, string | undefined>();
  level.components.forEach(({ attributes, dictionary }, index) => {
    const file =
      typeof attributes?.line === 'number' && typeof attributes.file === 'string' ? attributes.file : undefined;
    if (file !== undefined && !matches.has(file))
      matches.set(file, files.has(file) ? file : matchingFiles(file, files)[0]);
    const source = file === undefined ? undefined : matches.get(file);
    if (source === undefined) instructions.push(index);
    else appendTo(byFile, `${dictionary} ${source}`, index);
  });
  const listings = sources.flatMap(({ source, dictionary }) => {
    const key = `${analysis.isBuiltIn(level.id) ? undefined : dictionary} ${source.file}`;
    const own = byFile.get(key) ?? [];
    // Lines of a built-in level belong to no dictionary, and must be counted in one listing only.
    byFile.delete(key);
    return own.length > 0 ? [listSource(analysis, level, owner, source, dictionary, own)] : [];
  });
  return [...listings, ...listInstructions(analysis, level, owner, instructions)];
}

function listSource(
  analysis: Analysis,
  level: ProfileLevel,
  owner: string,
  { file, text }: SourceText,
  dictionary: number,
  components: number[],
): ListingFunction {
  const lines = text
    .replace(/(\r\n?|\n)$/, '')
    .split(/\r\n?|\n/)
    .map((line, index): ListingLine => ({ text: line, number: index + 1, components: [], owners: [] }));
  for (const entry of analysis.profile.dictionaries[dictionary].code ?? []) {
    if (entry.file !== file || entry.shared) continue;
    const owners = analysis.lift({ dictionary, level: entry.level!, component: entry.component! }, owner);
    for (const line of lines.slice(Math.max(0, entry.lines![0] - 1), entry.lines![1])) line.owners = owners;
  }
  for (const index of components) {
    const number = level.components[index].attributes!.line as number;
    let line = lines[number - 1];
    if (line?.number !== number) lines.push((line = { text: '', number, components: [], owners: [] }));
    line.components.push(index);
    if (analysis.isBuiltIn(level.id)) continue;
    const parts = line.components.map((component) => analysis.ownersOf(level.id, component, owner));
    line.owners = mixShares(parts.map((shares) => [shares, 1 / parts.length]));
  }
  return { name: file, dictionary, blocks: [{ name: '', lines }] };
}

function listInstructions(
  analysis: Analysis,
  level: ProfileLevel,
  owner: string,
  components: number[],
): ListingFunction[] {
  const functions = new Map<string, { listing: ListingFunction; blocks: Map<string, ListingLine[]> }>();
  const position = (index: number): number => {
    const { position, line } = level.components[index].attributes ?? {};
    return Number(position ?? line ?? index);
  };
  for (const index of components.sort((a, b) => position(a) - position(b))) {
    const { name: text, attributes, dictionary } = level.components[index];
    const name = String(attributes?.function ?? attributes?.file ?? '');
    const key = `${dictionary}\0${name}`;
    if (!functions.has(key)) functions.set(key, { listing: { name, dictionary, blocks: [] }, blocks: new Map() });
    const line = {
      text,
      components: [index],
      owners: level.id === owner ? [] : analysis.ownersOf(level.id, index, owner),
    };
    appendTo(functions.get(key)!.blocks, String(attributes?.block ?? ''), line);
  }
  return Array.from(functions.values(), ({ listing, blocks }) => ({
    ...listing,
    blocks: Array.from(blocks, ([name, lines]) => ({ name, lines })),
  })).sort((a, b) => (a.dictionary ?? 0) - (b.dictionary ?? 0));
}
