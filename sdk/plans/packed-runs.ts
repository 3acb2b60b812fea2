import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { RecentMap } from '../collections/recent-map.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { planIdentity } from './identity.js';
import { BaseRun, type Difference } from './run-difference.js';

/** Up to this many runs stay plain objects. */
export const fewRuns = 256;
/** A difference with more characters than this is worth compressing. */
const longDifference = 400;

/** A run as its base and the JSON of its difference. Strings take far less memory than small buffers do. */
interface Packed {
  base: BaseRun;
  text: string;
  isDeflated: boolean;
}

const packedForm = Symbol('packed form');
const sections = ['levels', 'logs', 'code', 'tags', 'spans', 'sources', 'flow', 'accesses', 'regions', 'run'] as const;
/** One is enough for reading the sections of a run one after the other. */
const recent = new RecentMap<Packed, Dictionary>(4);

function unpack({ base, text, isDeflated }: Packed): Dictionary {
  const json = isDeflated ? inflateRawSync(Buffer.from(text, 'latin1'), { chunkSize: 4096 }).toString() : text;
  return base.apply(JSON.parse(json)) as Dictionary;
}

/** All runs share these functions, so that they share one shape in V8. */
const accessors = sections.map((section): PropertyDescriptor => ({
  enumerable: true,
  configurable: true,
  get(this: { [packedForm]: Packed }) {
    const packed = this[packedForm];
    return recent.get(packed, () => unpack(packed))[section];
  },
  set(value: unknown) {
    Object.defineProperty(this, section, { value, writable: true });
  },
}));

/**
 * A dictionary equal to `run` that holds only its difference from a base, and unpacks a section when it is read. So
 * the memory of a long recording follows its plans, and hardly its runs.
 */
export function packRun(run: Dictionary, base: BaseRun, difference: Difference): Dictionary {
  const json = JSON.stringify(difference);
  const isDeflated = json.length > longDifference;
  const text = isDeflated ? deflateRawSync(json, { level: 1, chunkSize: 1024 }).toString('latin1') : json;
  const light: Record<string, unknown> = {};
  Object.defineProperty(light, packedForm, { value: { base, text, isDeflated } });
  for (const [field, value] of Object.entries(run)) {
    const accessor = accessors[sections.indexOf(field as (typeof sections)[number])];
    if (accessor) Object.defineProperty(light, field, accessor);
    else light[field] = value;
  }
  return light as unknown as Dictionary;
}

/** Packs runs that come one by one, as from a folder of files. */
export class RunPacker {
  private readonly bases = new Map<string, BaseRun>();
  private runs = 0;

  /** The dictionary must be plain JSON. */
  pack(run: Dictionary): Dictionary {
    if (++this.runs <= fewRuns) return run;
    const identity = planIdentity(run);
    const base = this.bases.get(identity);
    if (!base) this.bases.set(identity, new BaseRun(run));
    return base ? packRun(run, base, base.differenceOf(run)) : run;
  }
}
