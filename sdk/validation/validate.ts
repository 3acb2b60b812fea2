import { dictionaryFormat, dictionaryVersion, type Dictionary } from '../dictionary/dictionary.js';
import { checkCode } from './code.js';
import { Declarations } from './levels.js';
import { checkBounds, checkUint64 } from './lifetimes.js';
import { checkLogs } from './logs.js';
import { ProblemList, quote, type Problem } from './problems.js';
import { Shape } from './shape.js';
import { checkTags } from './tags.js';

/** Checks the schema and then the meaning of a parsed dictionary, and lists all problems. */
export function validateDictionary(content: unknown): Problem[] {
  const problems = new ProblemList();
  if (!isReadable(content, problems)) return problems.finish();
  const shape = new Shape(content, problems);
  if (Array.isArray(content.levels) && shape.isSound('', 'levels')) {
    const declared = new Declarations(content, problems);
    const logs = checkLogs(content, shape, declared, problems);
    checkCode(content, shape, declared, logs, problems);
    checkTags(content, shape, declared, problems);
    checkOtherSections(content, shape, declared, problems);
  }
  return problems.finish();
}

/** Another kind of file, or a later version, would give a flood of problems that all have this one cause. */
function isReadable(content: unknown, problems: ProblemList): content is Dictionary {
  const { format, version, levels } = (content ?? {}) as Partial<Dictionary>;
  if (format !== dictionaryFormat && levels === undefined) {
    problems.error('', `This is not a dictionary: it lacks "format": ${quote(dictionaryFormat)} and "levels".`);
  } else if (typeof version === 'number' && version > dictionaryVersion) {
    problems.error(
      '/version',
      `Version ${version} is too new: this release reads up to ${dictionaryVersion}. Upgrade tailorprof.`,
    );
  }
  return !problems.hasErrors;
}

function checkOtherSections(dictionary: Dictionary, shape: Shape, declared: Declarations, problems: ProblemList): void {
  if (shape.isSound('', 'clockZero')) checkUint64(dictionary.clockZero, () => '/clockZero', problems);
  if (dictionary.run && shape.isSound('', 'run')) checkBounds(dictionary.run, () => '/run', problems);
  for (const section of ['spans', 'flow', 'accesses', 'regions'] as const) {
    shape.each(dictionary, section, (entry, index) => checkBounds(entry, () => `/${section}/${index}`, problems));
  }
  shape.each(dictionary, 'spans', (span, index) =>
    declared.checkReference(span.level, span.component, () => `/spans/${index}`),
  );
  shape.each(dictionary, 'flow', ({ size, targets }, index) => {
    targets.forEach(({ offset, predecessors }, target) => {
      const outside = [offset, ...predecessors].find((value) => value >= size);
      if (outside === undefined) return;
      problems.error(`/flow/${index}/targets/${target}`, `Offset ${outside} lies outside the range's ${size} bytes.`);
    });
  });
}
