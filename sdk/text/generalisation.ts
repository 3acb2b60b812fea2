const token = /\d+(?:\.\d+)?|\p{L}+|./gsu;

/** What two texts have in common, with `*` where they differ: "batch 7" and "batch 8" give "batch *". */
export function generalise(first: string, second: string): string {
  if (first === second) return first;
  const [a, b] = [first, second].map((text): string[] => text.match(token) ?? []);
  if (a.length === b.length) return a.map((part, index) => (part === b[index] ? part : '*')).join('');
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  while (head < shorter && a[head] === b[head]) head++;
  let tail = 0;
  while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  const [before, after] = [a.slice(0, head).join(''), a.slice(a.length - tail).join('')];
  return before.endsWith('*') || after.startsWith('*') ? before + after : `${before}*${after}`;
}
