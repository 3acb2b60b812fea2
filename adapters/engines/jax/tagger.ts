import { basename } from 'node:path';
import type { ComponentRef, Dictionary, Job } from '../../../sdk/index.js';
import { PythonHook, type StackFrame, type StackSample, type Tagger } from '../../runtimes/native/index.js';
import { Components, type ModuleStep } from './components.js';
import { parseHlo, type HloModule } from './hlo.js';
import { libraryOf, type Library } from './libraries.js';

interface Fact {
  hlo?: string;
  start?: string;
  end?: string;
  cached?: boolean;
}

interface Program {
  pid: number;
  /** When it was being compiled. */
  start: bigint;
  end: bigint;
  module: HloModule;
  /** The slices of time in which a kernel of it was sampled. */
  seen: Set<bigint>;
}

interface Kernel {
  owner: ComponentRef;
  programs: Program[];
}

const sliceNanoseconds = 100_000_000n;
/** The evaluator folds constants, on threads of its own. */
const compiler = /^(llvm|mlir)::|^xla::.*(Compile|HloPass|HloEvaluator|Emitter)/;

/** Gives each sample of a JAX program to a step of an XLA program, or says what else it was. */
export class JaxTagger implements Tagger {
  readonly environment: Record<string, string>;
  private readonly hook: PythonHook<Fact>;
  private readonly components = new Components();
  private readonly programs: Program[] = [];

  constructor(private readonly job: Job) {
    this.hook = new PythonHook(job, 'jax', 'adapters/engines/jax/jax_hook', 'Kernels have their names, and no origin.');
    this.environment = this.hook.environment;
    job.warn('A fusion is measured as a whole. Its time is not split among the operations, scopes and lines in it.');
  }

  ownersOf(samples: readonly StackSample[], isLast: boolean): (ComponentRef | undefined)[] {
    for (const { pid, hlo, start, end, cached } of this.hook.read(isLast)) {
      if (cached) this.job.warn('Programs were compiled anew, since code from the persistent cache has no names.');
      if (hlo)
        this.programs.push({ pid, start: BigInt(start!), end: BigInt(end!), module: parseHlo(hlo), seen: new Set() });
    }
    const kernels = new Map<StackFrame, Kernel>();
    // Kernels come first, since they tell which programs were running.
    const owners = samples.map(({ pid, time, frames }) => {
      const frame = frames.findLast(({ registered }) => registered);
      if (!frame) return undefined;
      if (!kernels.has(frame)) kernels.set(frame, this.findKernel(frame, pid));
      for (const program of kernels.get(frame)!.programs) program.seen.add(time / sliceNanoseconds);
      return kernels.get(frame)!.owner;
    });
    const ofLibraries = new Map<string, ComponentRef>();
    return samples.map((sample, index) => {
      const library = owners[index] ? undefined : libraryOf(sample.frames);
      if (!library) return owners[index] ?? this.ownerOfRest(sample);
      const compiled = this.programs.findLastIndex(({ end }) => end <= sample.time);
      const key = [library.name, sample.pid, compiled, sample.time / sliceNanoseconds].join();
      return ofLibraries.get(key) ?? ofLibraries.set(key, this.ownerOfLibrary(library, sample)).get(key);
    });
  }

  dictionary(): Dictionary {
    return this.components.dictionary();
  }

  /** Kernels are named after their step. Names repeat, but a program's code is registered while it is compiled. */
  private findKernel({ symbol = 'A kernel with no name', registered }: StackFrame, pid?: number): Kernel {
    const name = symbol.replace(/_kernel$/, '');
    const stepsOf = ({ module }: Program): ModuleStep[] => {
      const named =
        module.steps.find((step) => step.name === name) ?? module.steps.find(({ calls }) => calls.includes(name));
      const sharing = module.steps.filter((step) => step === named || (step.shape && step.shape === named?.shape));
      return sharing.map((step) => ({ module, step }));
    };
    const { from, until } = registered!;
    const programs = this.programs.filter(
      (each) => each.pid === pid && each.start <= until && each.end >= from && stepsOf(each).length > 0,
    );
    if (programs.length === 0) return { owner: this.components.ofOtherWork(symbol), programs };
    const reason = programs.length > 1 ? 'One of several programs' : 'One kernel for';
    return { owner: this.components.ofSteps(programs.flatMap(stepsOf), reason), programs };
  }

  private ownerOfLibrary(library: Library, { pid, time }: StackSample): ComponentRef {
    const slice = time / sliceNanoseconds;
    const able = this.programs.filter(
      (each) => each.pid === pid && each.end <= time && each.module.steps.some(library.mayRun),
    );
    // A program whose kernels were seen only at other times was not running now. One without any may have been.
    const running = able.filter(({ seen }) => seen.size === 0 || [-1n, 0n, 1n].some((step) => seen.has(slice + step)));
    const steps = (running.length > 0 ? running : able).flatMap(({ module }) =>
      module.steps.filter(library.mayRun).map((step) => ({ module, step })),
    );
    return steps.length > 0 ? this.components.ofSteps(steps, library.name) : this.components.ofOtherWork(library.name);
  }

  private ownerOfRest({ frames }: StackSample): ComponentRef | undefined {
    const other = (name: string, kind: string): ComponentRef => this.components.ofOtherWork(name, kind);
    if (frames.some(({ symbol = '' }) => compiler.test(symbol))) return other('Compiling', 'runtime');
    if (frames.some(({ symbol }) => symbol === 'blas_thread_server')) return other('Idle threads of BLAS', 'overhead');
    for (const { module = '' } of frames) {
      if (/^(lib)?python/.test(basename(module))) return other('Python, with tracing', 'runtime');
      if (/\/jaxlib\//.test(module)) return other("XLA's runtime", 'overhead');
      // oneDNN generates kernels of its own, and registers none.
      if (module === '[JIT]') return other('Library kernels with no name', 'unseen');
    }
    return undefined;
  }
}
