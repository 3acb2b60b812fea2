import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { validateDictionary } from '../../sdk/index.js';
import { programsJar } from '../jvm/java-programs.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { hasCommand, requires } from '../support/requirements.js';
import { scenario } from './scenarios.js';

const source = (extension: string) => projectPath(`test/writers/scenarios.${extension}`);
const everything = ['plan', 'fusion', 'spans', 'addresses', 'names', 'tags'];

const writers = {
  C: {
    needs: 'gcc',
    scenarios: everything,
    build(program: string) {
      const flags = ['-std=c99', '-Wall', '-Wextra', '-Werror', `-I${projectPath('native/include')}`];
      execFileSync('gcc', [...flags, source('c'), '-o', program]);
      return [program];
    },
  },
  Python: { needs: 'python3', scenarios: everything, build: () => ['python3', '-B', source('py')] },
  Rust: {
    needs: 'rustc',
    scenarios: everything,
    build(program: string) {
      const crate = join(dirname(program), 'libtailorprof.rlib');
      const library = ['--crate-type=rlib', '--crate-name=tailorprof', projectPath('bindings/rust/src/lib.rs')];
      execFileSync('rustc', ['--edition=2021', ...library, '-o', crate]);
      execFileSync('rustc', ['--edition=2021', `--extern=tailorprof=${crate}`, source('rs'), '-o', program]);
      return [program];
    },
  },
  Java: { needs: 'javac', scenarios: everything.slice(0, 4), build: () => ['java', '-cp', programsJar(), 'Scenarios'] },
};

/** Without what depends on the process, the time and the layout of tags, and without empty parts. */
function essence(dictionary: object) {
  return JSON.parse(JSON.stringify(dictionary), function (key, value) {
    const isTime = ['from', 'until', 'clockZero'].includes(key) && !this.links;
    const isEmpty = typeof value === 'object' && Object.keys(value).length === 0;
    if (isTime || isEmpty || ['pid', 'shift', 'bits', 'guard'].includes(key)) return undefined;
    return key === 'tid' ? 'a thread' : key === 'values' ? Object.values(value) : value;
  });
}

for (const [language, { needs, scenarios, build }] of Object.entries(writers)) {
  describe(`the writer in ${language}`, () => {
    let command: string[];
    before(function () {
      requires(this, hasCommand(needs), `${needs} is not installed`);
      command = build(join(scratchFolder(), 'program'));
    });

    for (const name of scenarios) {
      it(`gives the dictionary of the TypeScript builder for "${name}"`, () => {
        const path = join(scratchFolder(), 'dictionary.json');
        const env = { ...process.env, PYTHONPATH: projectPath('bindings/python') };
        const printed = execFileSync(command[0], [...command.slice(1), name, path], { env, encoding: 'utf8' });
        const written = JSON.parse(readFileSync(path, 'utf8'));
        assert.deepEqual(validateDictionary(written), []);
        assert.deepEqual(essence(written), essence(scenario(name)));
        if (name !== 'tags') return;
        const [{ guard, values }] = written.tags;
        assert.equal(BigInt(printed) & BigInt(guard.mask), BigInt(guard.value));
        assert.equal(values[`${BigInt(printed) & ~BigInt(guard.mask)}`], 'probe');
      });
    }
  });
}
