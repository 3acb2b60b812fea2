import type { SampleSource, Symbolizer } from '../../../sdk/index.js';
import type { NativeSymbolizer } from './symbols/symbolizer.js';
import { recogniseFolded, recognisePerfMap, recogniseScript } from './text/recognition.js';

function startsWith(head: Uint8Array, ...magics: string[]): 'certain' | 'no' {
  const start = String.fromCharCode(...head.subarray(0, 8));
  return magics.some((magic) => start.startsWith(magic)) ? 'certain' : 'no';
}

/** The files of `perf record`, written to a file or a pipe, and of simpleperf. */
export const perfDataSource: SampleSource = {
  name: 'perf-data',
  recognise: (head) => startsWith(head, 'PERFILE2', '2ELIFREP', 'PERFFILE'),
  open: async (input, needs) => (await import('./data/perf-data.js')).openPerfData(input, needs),
};

/** The text of `perf script`. */
export const perfScriptSource: SampleSource = {
  name: 'perf-script',
  recognise: recogniseScript,
  open: async (input, needs) => new (await import('./text/perf-script.js')).PerfScript(input, needs),
};

/** The collapsed stacks that flame graph tools exchange. */
export const foldedSource: SampleSource = {
  name: 'folded',
  recognise: recogniseFolded,
  open: async (input, needs) => new (await import('./text/folded.js')).FoldedStacks(input, needs),
};

function symbolFileSource(name: 'jitdump' | 'perf-map', recognise: SampleSource['recognise']): SampleSource {
  return {
    name,
    recognise,
    open: async (input) => (await import('./jit/symbol-file-profile.js')).openSymbolFile(input, name),
  };
}

/** A JIT's symbol files hold no samples. Given as the input, they are checked and the user is told where they go. */
export const symbolFileSources: SampleSource[] = [
  symbolFileSource('jitdump', (head) => startsWith(head, 'DTiJ', 'JiTD')),
  symbolFileSource('perf-map', recognisePerfMap),
];

/** Names locations that have a `module` and an `offset` from ELF and DWARF, and demangles C++ and Rust names. */
export const elfSymbolizer: Symbolizer = {
  name: 'elf',
  start(needs, warn, folder) {
    let symbolizer: NativeSymbolizer | undefined;
    return async (locations) => {
      if ((!needs.symbols && !needs.lines) || locations.length === 0) return;
      symbolizer ??= new (await import('./symbols/symbolizer.js')).NativeSymbolizer(needs, warn, folder);
      await symbolizer.symbolize(locations);
    };
  },
};
