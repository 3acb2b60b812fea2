import { compileFunction } from 'node:vm';
import { lineStride } from '../../formats/cpuprofile/line-stride.js';

/** Line numbers must stay below 2³⁰. */
const strides = 100;
let compiled = 0;

/**
 * Compiles generated text as the body of a function, like `new Function`, but so that a profile has its exact lines.
 * In stack traces, its line numbers are larger by a multiple of ten million.
 */
export function compileJavaScript(
  source: { file: string; finish(): string },
  parameters: readonly string[] = [],
): (...values: unknown[]) => unknown {
  const lineOffset = lineStride * (1 + (compiled++ % strides));
  return compileFunction(source.finish(), [...parameters], { filename: source.file, lineOffset }) as () => unknown;
}
