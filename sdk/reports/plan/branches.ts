import { textWidth } from '../../text/terminal.js';

/** Ways to draw a tree, the widest first. */
const styles = [
  { trunk: '│  ', gap: '   ', fork: '├─ ', last: '└─ ' },
  { trunk: '│ ', gap: '  ', fork: '├ ', last: '└ ' },
  { trunk: '│', gap: ' ', fork: '├ ', last: '└ ' },
];
const mostLevels = 40;
/** A deeper branch is drawn at the last depth that fits, with its own beside it, as in "(31) ". */
const depthWidth = '(99) '.length;

/** A tree as a list, each parent before its children. */
export type Outline = readonly { depth: number; name: string }[];

/** Each name after the lines that join it to its parent. The lines give way so that the names fit into `room`. */
export function withBranches(outline: Outline, room: number): string[] {
  const overflow = (step: number): number =>
    outline.reduce(
      (most, { depth, name }) => Math.max(most, step * Math.min(depth, mostLevels) + 1 + textWidth(name)),
      0,
    ) - room;
  const style = styles.find(({ gap }) => overflow(gap.length) <= 0) ?? styles.at(-1)!;
  const drawn: string[] = [];
  // Going backwards, whether a later sibling has been seen at each depth.
  const continues: boolean[] = [];
  for (let index = outline.length - 1; index >= 0; index--) {
    const { depth, name } = outline[index];
    const spare = Math.floor((room - textWidth(name) - style.fork.length) / style.gap.length) + 1;
    const fits = depth <= Math.min(spare, mostLevels);
    const levels = fits ? depth : Math.max(1, Math.min(spare - depthWidth, mostLevels));
    const trunk = Array.from({ length: levels - 1 }, (_, at) => (continues[at + 1] ? style.trunk : style.gap));
    const fork =
      depth === 0 ? '' : (continues[depth] ? style.fork : style.last) + (levels < depth ? `(${depth}) ` : '');
    drawn[index] = trunk.join('') + fork + name;
    continues.length = depth + 1;
    continues[depth] = true;
  }
  return drawn;
}
