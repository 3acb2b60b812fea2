import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { decodeText, type Component, type ComponentRef, type Dictionary } from '../../../sdk/index.js';
import type { Place } from './places.js';

const largestSource = 4 << 20;

function sourceOf(file: string): string | undefined {
  try {
    const status = statSync(file);
    return status.isFile() && status.size <= largestSource ? decodeText(readFileSync(file)) : undefined;
  } catch {
    return undefined;
  }
}

class Level {
  readonly components = new Map<string, Component>();
  readonly links: Record<string, string[]> = Object.create(null);

  /** The id of the component with this key, which is made if it is new. */
  add(key: unknown[], make: () => Omit<Component, 'id'> & { id?: string }, owners: string[] = []): string {
    const text = JSON.stringify(key);
    if (!this.components.has(text)) {
      const made = make();
      const id = made.id === undefined || made.id in this.links ? `${made.id ?? ''}#${this.components.size}` : made.id;
      this.components.set(text, { ...made, id });
      this.links[id] = owners;
    }
    return this.components.get(text)!.id;
  }
}

/** The functions and lines that samples have been found in. A callee that was inlined is a child of its call. */
export class Components {
  private readonly functions = new Level();
  private readonly lines = new Level();
  /** Code that several lines share. */
  private readonly fused = new Level();
  private readonly sources = new Map<string, string | undefined>();

  /** `places` are those of one frame, the outermost first. */
  ofPlaces(places: readonly Place[]): ComponentRef {
    let caller: string | undefined;
    let lines: string[] = [];
    for (const { function: name, file, lines: numbers } of places) {
      const [parent, call] = [caller, lines[0]];
      const detail = numbers.length > 0 ? basename(file ?? '') : undefined;
      const owner = this.functions.add([parent, name, detail && file], () => ({
        id: name,
        name,
        parent,
        attributes: { detail },
      }));
      caller = owner;
      lines = (numbers.length > 0 ? numbers : [undefined]).map((line) =>
        this.lines.add([call, owner, line], () => ({ ...this.describeLine(name, file, line), parent: call }), [owner]),
      );
    }
    if (lines.length === 1) return { level: 'line', component: lines[0] };
    const name = `Lines ${places.at(-1)!.lines.join(', ')} of ${places.at(-1)!.function}`;
    return { level: 'fused', component: this.fused.add(lines, () => ({ name }), lines) };
  }

  /** Work that is no line of a compiled function. */
  ofOtherWork(name: string, kind: string): ComponentRef {
    const make = (): Component => ({ id: name, name, kind });
    return { level: 'line', component: this.lines.add([name], make, [this.functions.add([name], make)]) };
  }

  dictionary(): Dictionary {
    const levels = Object.entries({ function: this.functions, line: this.lines, fused: this.fused }).filter(
      ([id, { components }]) => id !== 'fused' || components.size > 0,
    );
    return {
      format: 'tailorprof-dictionary',
      version: 1,
      engine: 'numba',
      name: 'Numba',
      levels: levels.map(([id, { components }]) => ({ id, components: [...components.values()] })),
      logs: levels.slice(1).map(([from, { links }], above) => ({ from, to: levels[above][0], links })),
      sources: [...this.sources].flatMap(([file, text]) => (text === undefined ? [] : { file, text })),
    };
  }

  private describeLine(name: string, file: string | undefined, line: number | undefined): Component {
    if (file === undefined || line === undefined) return { id: name, name: `${name}, with no line` };
    if (!this.sources.has(file)) this.sources.set(file, sourceOf(file));
    const lines = this.sources.get(file)?.split(/\r\n?|\n/);
    const detail = lines?.[line - 1]?.trim();
    const id = `${basename(file)}:${line}`;
    return { id, name: id, attributes: { file, line, detail } };
  }
}
