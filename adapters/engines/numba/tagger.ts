import { basename } from 'node:path';
import type { ComponentRef, Dictionary, Job } from '../../../sdk/index.js';
import { PythonHook, type StackFrame, type StackSample, type Tagger } from '../../runtimes/native/index.js';
import { placeBlas } from './blas.js';
import { Components } from './components.js';
import { placesOf } from './places.js';

interface Fact {
  /** The thread has taken Numba's compiler lock, or given it back. */
  compiling?: boolean;
  tid?: number;
  time?: string;
  cached?: boolean;
}

const threadPool = /^(omppool|tbbpool|workqueue)\.|^lib(g|i)?omp|^libtbb/;
const interpreter = /^(lib)?python[\d.]*/;

const moduleOf = ({ module = '' }: StackFrame): string => basename(module);

/** Gives each sample of a Python program to a line of a compiled function, or says what else it was. */
export class NumbaTagger implements Tagger {
  readonly needsLines = true;
  readonly environment: Record<string, string>;
  private readonly hook: PythonHook<Fact>;
  private readonly components = new Components();
  /** By thread, the times at which it began and ended compiling, in turn. */
  private readonly compiling = new Map<number | undefined, bigint[]>();
  private hasCache = false;

  constructor(private readonly job: Job) {
    const fallback = 'Compiled functions have their names, and no lines.';
    this.hook = new PythonHook(job, 'numba', 'adapters/engines/numba/numba_hook', fallback);
    this.environment = this.hook.environment;
  }

  ownersOf(samples: readonly StackSample[], isLast: boolean): (ComponentRef | undefined)[] {
    this.readFacts(isLast);
    const known = new Map<StackFrame, ComponentRef | undefined>();
    const ownerOf = (frame: StackFrame): ComponentRef | undefined =>
      known.has(frame) ? known.get(frame) : known.set(frame, this.ownerOfFrame(frame)).get(frame);
    const owners = samples.map((sample) => {
      if (this.isCompiling(sample)) return this.components.ofOtherWork('Compiling', 'runtime');
      // Compiled code may call the interpreter, and that is its line's cost.
      const compiled = sample.frames.filter(({ registered }) => registered);
      const inPool = sample.frames.findIndex((frame) => threadPool.test(moduleOf(frame)));
      const line = compiled.find((frame) => ownerOf(frame) && (inPool < 0 || sample.frames.indexOf(frame) < inPool));
      if (line) return ownerOf(line);
      if (inPool >= 0) return this.components.ofOtherWork('Thread pool', 'overhead');
      if (compiled.length > 0) return this.components.ofOtherWork('Compiled code with no line', 'overhead');
      const isPython = sample.frames.some((frame) => interpreter.test(moduleOf(frame)));
      return isPython ? this.components.ofOtherWork('Interpreted Python', 'runtime') : undefined;
    });
    placeBlas(samples, owners, (name) => this.components.ofOtherWork(name, 'overhead'));
    return owners;
  }

  dictionary(): Dictionary {
    return this.components.dictionary();
  }

  private readFacts(isLast: boolean): void {
    for (const { compiling, tid, time, cached } of this.hook.read(isLast)) {
      if (compiling !== undefined) this.compiling.set(tid, [...(this.compiling.get(tid) ?? []), BigInt(time!)]);
      this.hasCache ||= cached === true;
    }
    if (this.hasCache && isLast) {
      this.job.warn('Functions with cache=True were compiled anew to get their lines. Their cache is as it was.');
    }
  }

  private isCompiling({ tid, time }: StackSample): boolean {
    return (this.compiling.get(tid) ?? []).findLastIndex((change) => change <= time) % 2 === 0;
  }

  private ownerOfFrame(frame: StackFrame): ComponentRef | undefined {
    const places = placesOf(frame);
    return places.length > 0 ? this.components.ofPlaces(places) : undefined;
  }
}
