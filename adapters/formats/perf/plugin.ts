import type { Plugin } from '../../../sdk/index.js';
import { elfSymbolizer, foldedSource, perfDataSource, perfScriptSource, symbolFileSources } from './sources.js';

/** Reads perf.data, `perf script` text and folded stacks, and names native code. Pass it to `openProfile`. */
const plugin: Plugin = {
  name: 'perf',
  sources: [perfDataSource, perfScriptSource, foldedSource, ...symbolFileSources],
  symbolizers: [elfSymbolizer],
};

export default plugin;
