import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Fields } from '../fields.js';

const gnuBuildIdNote = 3;

/** The build id among some ELF notes, in lower-case hex. */
export function buildIdIn(notes: Fields): string | undefined {
  const takePadded = (size: number): Buffer =>
    notes.take(Math.min(notes.remaining, Math.ceil(size / 4) * 4)).subarray(0, size);
  while (notes.remaining >= 12) {
    const [nameSize, size, type] = [notes.u32(), notes.u32(), notes.u32()];
    const name = takePadded(nameSize).toString('latin1');
    const content = takePadded(size);
    if (type === gnuBuildIdNote && name === 'GNU\0') return content.toString('hex');
  }
  return undefined;
}

/** perf keeps at most 20 bytes of a build id, and older versions pad a shorter one with zeros. */
export function sameBuildId(recorded: string, actual: string | undefined): boolean {
  const stored = (id: string): string => id.slice(0, 40).padEnd(40, '0');
  return actual !== undefined && stored(recorded) === stored(actual);
}

/** The path that a build id has in a tree of `.build-id` folders, or nothing if the id is not hex. */
export function buildIdPaths(root: string, buildId: string | undefined, ending: string): string[] {
  if (buildId === undefined || !/^[\da-f]{4,}$/.test(buildId)) return [];
  return [join(root, '.build-id', buildId.slice(0, 2), buildId.slice(2) + ending)];
}

/** Where `perf record` keeps copies of what it sampled, and where the output of `perf archive` is unpacked. */
export function perfCache(): string {
  return process.env.PERF_BUILDID_DIR ?? join(homedir(), '.debug');
}
