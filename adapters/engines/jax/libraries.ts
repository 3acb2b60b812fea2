import type { StackFrame } from '../../runtimes/native/index.js';
import type { Step } from './hlo.js';

/** Kernels of jaxlib that serve a whole kind of step. Their stacks do not say which one. */
export interface Library {
  name: string;
  mayRun(step: Step): boolean;
}

const hasOperation = (step: Step, opcode: RegExp): boolean => step.operations.some((each) => opcode.test(each.opcode));
const isPlain = (opcode: RegExp) => (step: Step) => opcode.test(step.opcode);
const isYnn = (step: Step): boolean => step.library === 'ynn';

/** The first that matches any frame counts. */
const libraries: [RegExp, Library][] = [
  [/SortThunk|xla::cpu::internal::Sort/, { name: 'Sorts', mayRun: isPlain(/^sort$/) }],
  [
    /^ynn::(\w+::)*(run_)?dot|^ynn::packer/,
    { name: 'YNNPACK products', mayRun: (step) => isYnn(step) && hasOperation(step, /^(dot|convolution)$/) },
  ],
  [/^(ynn|slinky)::|YnnFusionThunk/, { name: 'YNNPACK fusions', mayRun: isYnn }],
  [/ImagePatchOp|VolumePatchOp|ConvolutionThunk/, { name: 'Eigen convolutions', mayRun: isPlain(/^convolution$/) }],
  [/DotThunk/, { name: 'Eigen products', mayRun: isPlain(/^dot$/) }],
  [/TensorContraction|^dnnl::/, { name: 'Eigen products and convolutions', mayRun: isPlain(/^(dot|convolution)$/) }],
  [/FftThunk|^ducc/, { name: 'Fourier transforms', mayRun: isPlain(/^fft$/) }],
  [/CopyThunk|TransposePlan/, { name: 'Copies', mayRun: isPlain(/^(copy|transpose)$/) }],
  [/CustomCallThunk|^exec_blas|^inner_thread/, { name: 'Custom calls', mayRun: isPlain(/^custom-call$/) }],
];

const ranks = new WeakMap<StackFrame, number>();

function rankOf(frame: StackFrame): number {
  if (!ranks.has(frame)) {
    const { symbol = '', linkageName = '' } = frame;
    const rank = libraries.findIndex(([pattern]) => pattern.test(symbol) || pattern.test(linkageName));
    ranks.set(frame, rank < 0 ? libraries.length : rank);
  }
  return ranks.get(frame)!;
}

export function libraryOf(frames: readonly StackFrame[]): Library | undefined {
  return libraries[Math.min(...frames.map(rankOf))]?.[1];
}
