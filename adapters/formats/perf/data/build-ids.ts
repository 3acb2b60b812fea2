import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import type { Features } from './features.js';
import type { Mapping } from './process-history.js';

/** Whether the file at a mapping's path seems not to be the one that was mapped. */
function seemsReplaced(mapping: Mapping, features: Features): boolean {
  try {
    const { ino } = statSync(mapping.path, { bigint: true });
    return mapping.inode ? ino !== mapping.inode : features.host !== undefined && features.host !== hostname();
  } catch {
    return false;
  }
}

/** Gives the recorded build id of a mapping. Without one nothing can refuse a wrong binary, so it warns of a likely one. */
export function buildIdFinder(
  features: Features,
  warn: ((message: string) => void) | undefined,
): (mapping: Mapping) => string | undefined {
  const checked = new Set<string>();
  let warned = false;
  return (mapping) => {
    const buildId = mapping.buildId || features.buildIds.get(mapping.path);
    if (buildId || !warn || warned || checked.has(mapping.path)) return buildId || undefined;
    checked.add(mapping.path);
    warned = seemsReplaced(mapping, features);
    if (warned) {
      warn(
        `The recording has no build id for ${mapping.path}, and the file here is not the one that ran. ` +
          'Symbols are right only for exact copies. Record with `perf record --buildid-mmap`.',
      );
    }
    return undefined;
  };
}
