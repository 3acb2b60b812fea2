import type { AgentStream } from '../../runtimes/jvm/index.js';
import { Application } from './application.js';

/** The meaning of the `.tpspark` files that a profiled driver writes. */
export const sparkStream: AgentStream = {
  name: 'spark',
  magic: 'TPSPARK',
  generatedFile: /^GeneratedIterator.*\.java$/,
  start: (header, recording) => new Application(header, recording),
};
