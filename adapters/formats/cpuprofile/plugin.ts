import type { Plugin } from '../../../sdk/index.js';
import { chromeTraceSource, cpuProfileSource } from './source.js';

/** Reads `.cpuprofile` files and Chrome's traces. Pass it to `openProfile`. */
const plugin: Plugin = { name: 'v8', sources: [cpuProfileSource, chromeTraceSource] };

export default plugin;
