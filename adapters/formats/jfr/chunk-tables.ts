import type { Location, TableBuilder } from '../../../sdk/index.js';
import { stackCut } from '../../../sdk/samples/profile.js';
import { fileOfClass } from './class-names.js';
import type { Constants, Entry } from './constants.js';

export interface InternedStack {
  location: number;
  callers: number;
}

/** Turns one chunk's ids of threads and stacks into the profile's. */
export class ChunkTables {
  private readonly threads = new Map<unknown, number>();
  private readonly stacks = new Map<unknown, InternedStack>();
  /** By method, then by line. */
  private readonly locations = new Map<unknown, Map<unknown, number>>();

  constructor(
    private readonly tables: TableBuilder,
    private readonly constants: Constants,
    private readonly pid: number | undefined,
  ) {}

  thread(sample: Entry): number {
    const field = 'sampledThread' in sample.fields ? 'sampledThread' : 'eventThread';
    let id = this.threads.get(sample.fields[field]);
    if (id === undefined) {
      const { constants } = this;
      const thread = constants.entry(sample, field);
      const name = constants.text(thread, 'javaName') || constants.text(thread, 'osName');
      const tid = Number(thread?.fields.osThreadId) || undefined;
      // A virtual thread has neither a name nor an id of the system's.
      const number = tid === undefined ? Number(thread?.fields.javaThreadId) : 0;
      id = this.tables.thread({ pid: this.pid, tid, name: name || (number ? `thread #${number}` : name) });
      this.threads.set(sample.fields[field], id);
    }
    return id;
  }

  stack(sample: Entry): InternedStack {
    let stack = this.stacks.get(sample.fields.stackTrace);
    if (stack === undefined) {
      const trace = this.constants.entry(sample, 'stackTrace');
      const frames = this.constants.entries(trace, 'frames');
      let callers = trace?.fields.truncated ? this.tables.stack(-1, this.tables.location({ symbol: stackCut })) : -1;
      for (let depth = frames.length - 1; depth > 0; depth--) {
        callers = this.tables.stack(callers, this.location(frames[depth]));
      }
      stack = { location: frames.length > 0 ? this.location(frames[0]) : this.tables.location({}), callers };
      this.stacks.set(sample.fields.stackTrace, stack);
    }
    return stack;
  }

  private location(frame: Entry): number {
    const { method, lineNumber } = frame.fields;
    let lines = this.locations.get(method);
    if (lines === undefined) this.locations.set(method, (lines = new Map()));
    let id = lines.get(lineNumber);
    if (id === undefined) lines.set(lineNumber, (id = this.tables.location(this.describe(frame))));
    return id;
  }

  private describe(frame: Entry): Location {
    const { constants } = this;
    const method = constants.entry(frame, 'method');
    const name = constants.text(method, 'name');
    if (name === undefined) return {};
    const owner = constants.text(constants.entry(method, 'type'), 'name');
    const kind = constants.text(frame, 'type');
    if (kind === 'Kernel') return { symbol: name, kernel: true };
    if (!owner) return { symbol: name };
    // async-profiler puts a native frame's library where the class would be.
    if (kind === 'C++' || /\.(so|dylib)\b|^\[vdso/.test(owner)) return { symbol: name, module: owner };
    const className = owner.replaceAll('/', '.');
    const location: Location = { symbol: `${className}.${name}`, file: fileOfClass(className) };
    if (Number(frame.fields.lineNumber) > 0) location.line = Number(frame.fields.lineNumber);
    return location;
  }
}
