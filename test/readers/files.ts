import { crc32, deflateRawSync } from 'node:zlib';

/** A zip archive of these files. */
export function zipOf(files: Record<string, string | Buffer>) {
  const [bodies, directory]: Buffer[][] = [[], []];
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const halves = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
  for (const [name, content] of Object.entries(files)) {
    const packed = deflateRawSync(content);
    const sizes = words(crc32(content), packed.length, Buffer.byteLength(content));
    const facts = Buffer.concat([halves(20, 0, 8, 0, 0), sizes, halves(name.length, 0)]);
    const offset = Buffer.concat(bodies).length;
    bodies.push(words(0x04034b50), facts, Buffer.from(name), packed);
    directory.push(words(0x02014b50), halves(20), facts, halves(0, 0, 0), words(0, offset), Buffer.from(name));
  }
  const [body, list] = [bodies, directory].map((parts) => Buffer.concat(parts));
  const count = Object.keys(files).length;
  return Buffer.concat([
    body,
    list,
    words(0x06054b50),
    halves(0, 0, count, count),
    words(list.length, body.length),
    halves(0),
  ]);
}

const node = (id, functionName, parent?) => ({ id, parent, callFrame: { functionName, url: '', lineNumber: 0 } });
const chunk = (cpuProfile, timeDeltas) => ({
  name: 'ProfileChunk',
  ph: 'P',
  id: '0x1',
  pid: 1,
  tid: 9,
  args: { data: { cpuProfile, timeDeltas } },
});
const meta = (version) => ({ preprocessedProfileVersion: version, interval: 1, sampleUnits: { threadCPUDelta: 'µs' } });
const firefoxThread = { name: 'main', pid: '7', tid: 7 };

/** In each, `main` calls `scan` for three samples of a millisecond, and `probe` for one. */
export const viewerFiles = {
  trace: {
    traceEvents: [
      { name: 'thread_name', ph: 'M', pid: 1, tid: 2, args: { name: 'main' } },
      { name: 'Profile', ph: 'P', id: '0x1', pid: 1, tid: 2, args: { data: { startTime: 5000 } } },
      chunk({ nodes: [node(1, '(root)'), node(2, 'main', 1), node(3, 'scan', 2)], samples: [3, 3] }, [0, 1000]),
      chunk({ nodes: [node(4, 'probe', 2)], samples: [4, 3] }, [1000, 1000]),
    ],
  },
  speedscope: {
    shared: { frames: [{ name: 'main' }, { name: 'scan', file: 'q.py', line: 3 }, { name: 'probe' }] },
    profiles: [
      {
        type: 'sampled',
        name: 'main',
        unit: 'milliseconds',
        samples: [
          [0, 1],
          [0, 1],
          [0, 2],
          [0, 1],
        ],
        weights: [1, 1, 1, 1],
      },
    ],
  },
  firefox: {
    meta: meta(49),
    libs: [],
    threads: [
      {
        ...firefoxThread,
        stringArray: ['main', 'scan', 'probe'],
        funcTable: { name: [0, 1, 2], resource: [-1, -1, -1] },
        frameTable: { func: [0, 1, 2], line: [null, null, null] },
        stackTable: { frame: [0, 1, 2], prefix: [null, 0, 0] },
        samples: { stack: [1, 1, 2, 1], time: [1, 2, 3, 4], weight: null },
      },
    ],
  },
  newFirefox: {
    meta: meta(75),
    libs: [{ name: 'unused' }],
    shared: {
      stringArray: ['main', 'scan', 'probe', 'q.js'],
      sources: { filename: [3] },
      funcTable: { name: [0, 1, 2], resource: [0, 0, 0], source: [0, 0, 0], flags: [0, 8, 0] },
      frameTable: { func: [0, 1, 2], lib: [0, 0, 0], line: [0, 3, 0], flags: [0, 16, 0] },
      stackTable: { frame: [0, 1, 2], prefixOffset: [0, 1, 2] },
    },
    threads: [{ ...firefoxThread, samples: { stack: [1, 1, 2, 1], timeDeltas: [1, 1, 1, 1] } }],
  },
};
