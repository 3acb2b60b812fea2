import type { Plugin } from '../../../sdk/index.js';
import { pprofSource } from './source.js';

/** Reads pprof files. Pass it to `openProfile`. */
const plugin: Plugin = { name: 'pprof', sources: [pprofSource] };

export default plugin;
