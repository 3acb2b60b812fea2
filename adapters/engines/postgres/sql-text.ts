const comment = /--[^\n]*|\/\*[^]*?\*\//;
const quotedName = /"[^"]*"/;
const string = /(?<![\w$])[eE]'(?:[^'\\]|\\[^]|'')*'?|'(?:[^']|'')*'?/;
const dollarString = /\$(?<mark>[A-Za-z_]*)\$[^]*?(?:\$\k<mark>\$|$)/;
const number = /(?<![\w$)]|Plan )-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/;
const token = new RegExp(
  [comment, quotedName, string, dollarString, number].map(({ source }) => source).join('|'),
  'g',
);

/** The text with `*` for each literal, and one `*` for a list of them. */
export function withoutLiterals(sql: string): string {
  const masked = sql.replace(token, (found) => (/^("|--|\/\*)/.test(found) ? found : '*'));
  return masked.replace(/\b(in\s*\(\*)(\s*,\s*\*)+/gi, '$1');
}

/** A statement on one line, without comments. */
export function oneLine(sql: string): string {
  const plain = sql.replace(token, (found) => (/^(--|\/\*)/.test(found) ? ' ' : found));
  return plain.replace(/\s+/g, ' ').trim().replace(/ ?;$/, '');
}

/** The server puts brackets around every operator's expression. */
export function withoutBrackets(sql: string): string {
  if (!sql.startsWith('(') || sql.startsWith('(SubPlan')) return sql;
  const bare = sql.replace(token, '*');
  let depth = 0;
  const firstEnd = [...bare].findIndex((letter) => (depth += Number(letter === '(') - Number(letter === ')')) === 0);
  return firstEnd === [...bare].length - 1 ? sql.slice(1, -1) : sql;
}
