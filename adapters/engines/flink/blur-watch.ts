import type { Location } from '../../../sdk/index.js';
import type { CodeNote } from './notes.js';

const [fewestSamples, suspectShare] = [50, 0.3];

/**
 * Notices when HotSpot has given one line to a whole loop, which it does to the line of a call that boxes an argument.
 * Such a line only calls, so samples that lie in it and in no callee should be rare.
 */
export class BlurWatch {
  private readonly files = new Map<string, { calls: Set<number>; samples: number; atCalls: number }>();

  constructor(private readonly warn: (message: string) => void) {}

  addCode({ file, text }: CodeNote): void {
    const calls = text.split('\n').flatMap((line, index) => (/\.eval\(/.test(line) ? index + 1 : []));
    if (!this.files.has(file)) this.files.set(file, { calls: new Set(calls), samples: 0, atCalls: 0 });
  }

  /** Takes a sample's innermost frame, and its innermost one in generated code. */
  count(leaf: Location | undefined, generated: Location | undefined): void {
    const counts = this.files.get(generated?.file ?? '');
    if (!counts) return;
    counts.samples++;
    if (leaf !== generated || !counts.calls.has(leaf!.line!)) return;
    if (++counts.atCalls < fewestSamples || counts.atCalls < suspectShare * counts.samples) return;
    const name = leaf!.symbol?.replace(/\$.*/, '');
    this.warn(`The JIT has blurred the lines of a ${name}, so one of its expressions has time of the others.`);
  }
}
