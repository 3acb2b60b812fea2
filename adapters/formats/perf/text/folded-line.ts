/** Blank lines and comments. A line such as `#1;main 5` is a stack, whose first frame names a thread. */
export function isFoldedComment(line: string): boolean {
  return /^(# |#?\s*$)/.test(line);
}

/** The two parts of a folded line, or nothing if it has no count. A sample without frames has an empty stack. */
export function splitCount(line: string): { stack: string; count: number } | undefined {
  const text = line.trim();
  const space = Math.max(text.lastIndexOf(' '), text.lastIndexOf('\t'));
  const count = text.slice(space + 1);
  if (isFoldedComment(text) || !/^\d{1,20}(\.\d+)?$/.test(count)) return undefined;
  return { stack: text.slice(0, Math.max(0, space)).trimEnd(), count: Number(count) };
}
