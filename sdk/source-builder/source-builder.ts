import { InputError } from '../errors.js';
import type { DictionaryBuilder } from '../tracking/dictionary-builder.js';
import type { LevelTracker } from '../tracking/level-tracker.js';
import type { ComponentId } from '../tracking/component-history.js';

export interface SourceBuilderOptions {
  /** The name that the compiler, and so the profiler, will know the text by. Give each text its own. */
  file: string;
  /** Each line belongs to the component that is active here when the line is written. */
  level: LevelTracker;
}

const sharedOwner = Symbol('shared');
type Owner = ComponentId | typeof sharedOwner | undefined;

/** Collects generated source text in any language, and tells a dictionary who owns each line. */
export class SourceBuilder {
  readonly file: string;
  private readonly level: LevelTracker;
  private readonly lines: string[] = [];
  private readonly owners: Owner[] = [];
  private indentation = '';
  private isShared = false;
  private text: string | undefined;

  constructor(
    private readonly dictionary: DictionaryBuilder,
    options: SourceBuilderOptions,
  ) {
    this.file = options.file;
    this.level = options.level;
  }

  /** Appends one line or several. Only the first is indented, since the others may be inside a string. */
  line(text: string): void {
    if (this.text !== undefined) throw new InputError(`${this.file} is finished, and takes no more lines.`);
    // JavaScript counts these two as line breaks and other languages do not. In a string the escape means the same.
    const escaped = text.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
    for (const line of (this.indentation + escaped).split(/\r\n?|\n/)) {
      this.lines.push(line);
      this.owners.push(this.isShared ? sharedOwner : this.level.active);
    }
  }

  /** Appends `opening`, then what `body` writes, indented, then `closing`. */
  block(opening: string, body: () => void, closing = '}'): void {
    const outer = this.indentation;
    this.line(opening);
    this.indentation += '  ';
    try {
      body();
    } finally {
      this.indentation = outer;
    }
    this.line(closing);
  }

  /** Marks what `body` writes as code that several components call. */
  shared(body: () => void): void {
    const outer = this.isShared;
    this.isShared = true;
    try {
      body();
    } finally {
      this.isShared = outer;
    }
  }

  /** Adds the owners of the lines and the text itself to the dictionary, once, and returns the text. */
  finish(): string {
    if (this.text !== undefined) return this.text;
    const { dictionary, file, owners } = this;
    for (let first = 0, end = 1; first < owners.length; first = end++) {
      const owner = owners[first];
      while (end < owners.length && owners[end] === owner) end++;
      const lines: [number, number] = [first + 1, end];
      if (owner === sharedOwner) dictionary.addCode({ file, lines, shared: true });
      else if (owner !== undefined) dictionary.addCode({ file, lines, level: this.level.id, component: owner });
    }
    this.text = this.lines.map((line) => `${line}\n`).join('');
    dictionary.addSource({ file, text: this.text });
    return this.text;
  }
}
