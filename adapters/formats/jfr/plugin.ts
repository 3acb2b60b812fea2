import type { Plugin } from '../../../sdk/index.js';
import { jfrSource } from './source.js';

/** Reads JFR files, from the JDK or from async-profiler. */
const plugin: Plugin = { name: 'jvm', sources: [jfrSource] };
export default plugin;
