import type { Location, TableBuilder } from '../../../sdk/index.js';
import type { JsonValue } from '../json-document.js';
import { Binaries } from '../perf/symbols/binaries.js';
import type { Elf } from '../perf/symbols/elf.js';
import type { Row } from '../rows.js';

/** From version 71 for frames and 75 for functions, these bits say which columns have a value. */
const frameFlag = { address: 2, line: 16 };
const functionFlag = { source: 8 };

type Place = Pick<Row, 'location' | 'stack'>;
export type Segments = Binaries<Elf['loaded']>;

function flagged(table: JsonValue, row: number, flag: number): boolean {
  const flags = table.at('flags').at(row).natural;
  return flags === undefined || (flags & flag) !== 0;
}

/** Turns the stacks of one thread into the profile's. Newer versions have one set of tables for all threads. */
export class StackTables {
  private readonly places: Place[] = [];

  constructor(
    private readonly document: JsonValue,
    private readonly thread: JsonValue,
    private readonly tables: TableBuilder,
    private readonly segments: Segments,
  ) {
    const stacks = this.table('stackTable');
    const frames = stacks.at('frame');
    const locations: number[] = [];
    const frameCount = this.table('frameTable').at('func').length;
    for (let stack = 0; stack < frames.length; stack++) {
      const offset = stacks.at('prefixOffset').at(stack);
      const distance = offset.isPresent ? offset.indexBelow(stack + 1) : 0;
      const prefix = stacks.at('prefix').at(stack);
      const outer =
        distance > 0
          ? this.places[stack - distance]
          : prefix.isPresent
            ? this.places[prefix.indexBelow(stack)]
            : undefined;
      const frame = frames.at(stack).indexBelow(frameCount);
      locations[frame] ??= tables.location(this.describe(frame));
      this.places.push({ location: locations[frame], stack: outer ? tables.stack(outer.stack, outer.location) : -1 });
    }
  }

  placeOf(stack: JsonValue): Place {
    return stack.isPresent
      ? this.places[stack.indexBelow(this.places.length)]
      : { location: this.tables.location({}), stack: -1 };
  }

  private table(name: string): JsonValue {
    return this.thread.at(name).or(this.document.at('shared').at(name));
  }

  private describe(frame: number): Location {
    const [frames, functions] = [this.table('frameTable'), this.table('funcTable')];
    const text = (index: JsonValue): string | undefined => this.table('stringArray').at(index.natural ?? -1).text;
    const own = frames.at('func').at(frame).indexBelow(functions.at('name').length);
    const source = flagged(functions, own, functionFlag.source) ? functions.at('source').at(own).natural : undefined;
    const file = text(
      functions
        .at('fileName')
        .at(own)
        .or(
          this.table('sources')
            .at('filename')
            .at(source ?? -1),
        ),
    );
    const line = flagged(frames, frame, frameFlag.line) ? frames.at('line').at(frame).natural : undefined;
    const hasAddress = flagged(frames, frame, frameFlag.address);
    const resource = functions.at('resource').at(own).natural ?? -1;
    const libraryIndex = frames.at('lib').at(frame).or(this.table('resourceTable').at('lib').at(resource)).natural;
    const library = this.document.at('libs').at(hasAddress ? (libraryIndex ?? -1) : -1);
    const module = library.at('path').text ?? library.at('name').text;
    const symbol = text(functions.at('name').at(own));
    const location: Location = { file, line, module, ...(module?.startsWith('[kernel') && { kernel: true }) };
    // samply leaves the names to its viewer, and writes addresses in their place.
    if (!/^0x[\da-f]+$/.test(symbol ?? '')) return { ...location, symbol };
    const buildId = library.at('codeId').text?.toLowerCase();
    return { ...location, buildId, offset: this.offsetOf(module, buildId, frames.at('address').at(frame).natural) };
  }

  /** An address counts from where the binary's file would begin in memory. */
  private offsetOf(
    module: string | undefined,
    buildId: string | undefined,
    relative: number | undefined,
  ): number | undefined {
    if (!module?.startsWith('/') || relative === undefined) return undefined;
    const segments = this.segments.get(module, buildId) ?? [];
    const address = relative + (segments[0]?.address ?? 0) - (segments[0]?.offset ?? 0);
    const segment = segments.find((each) => address >= each.address && address < each.address + each.size);
    return segment && address - segment.address + segment.offset;
  }
}
