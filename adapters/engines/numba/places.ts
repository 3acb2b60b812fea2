import type { SourceFrame } from '../../../sdk/index.js';
import type { StackFrame } from '../../runtimes/native/index.js';

/** Some lines of one function. There are none where the code has no line, and several where Numba has fused them. */
export interface Place {
  function: string;
  file?: string;
  lines: number[];
}

/** What the hook calls a place: its function and its lines. */
const placeName = /^([^:]+):(\d[\d,]*)$/;
/** Wrappers, and Numba's own versions of NumPy and the built-ins. */
const numbasOwn = /^(cpython|cfunc|numba)::|^(__gufunc__|__ufunc__|NRT_|nrt_|\.)|__numba_|^_3cdynamic_3e/;

function placeOf({ symbol = '', file }: SourceFrame): Place[] {
  const [, name, lines] = placeName.exec(symbol) ?? [];
  return name === undefined ? [] : [{ function: name, file, lines: lines.split(',').map(Number) }];
}

/** Numba mangles the module, the name, its flags and the types of the arguments into one symbol. */
function functionOf(symbol: string): string {
  const name = symbol.replace(/[[(<].*/s, '').replace(/^__main__::/, '');
  return name.replaceAll('::', '.').replaceAll('_3clocals_3e.', '');
}

/** The user's places that a frame is in, the outermost first. */
export function placesOf(frame: StackFrame): Place[] {
  if (!frame.registered) return [];
  const inlined = [frame, ...(frame.inlinedInto ?? [])].reverse();
  const places = inlined.flatMap(placeOf);
  if (places.length > 0) return places;
  // This is a function's entry, or it has debug=True, or LLVM has merged it from several lines, or a hook is missing.
  return inlined
    .filter(({ symbol }) => symbol !== undefined && !numbasOwn.test(symbol))
    .map(({ symbol, file, line }) => ({
      function: functionOf(symbol!),
      file,
      lines: line && file?.endsWith('.py') ? [line] : [],
    }));
}
