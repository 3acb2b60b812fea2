import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { assertShares } from '../support/samples.js';

describe('the recorder for Numba', function () {
  this.timeout(240_000);
  const packages = process.env.TAILORPROF_NUMBA;
  const record = (cwd: string, args: string[], path = packages) =>
    tailorprof(['record', '--engine', 'numba', '--frequency', '3000', '--', 'python3', ...args], {
      cwd,
      env: { ...process.env, PYTHONPATH: path },
    });
  const cacheIn = (folder: string) =>
    readdirSync(join(folder, '__pycache__')).map((name) => readFileSync(join(folder, '__pycache__', name), 'hex'));
  let folder: string;
  let plain: string;
  let cache: string[];
  let recorded: ReturnType<typeof record>;
  let lines: { id: string; parent?: string; name: string; share: number; attributes? }[];
  const named = (comment: string) => lines.filter(({ attributes }) => attributes?.detail?.endsWith(`# ${comment}`));
  const sum = (some: typeof lines) => some.reduce((total, { share }) => total + share, 0);
  const share = (comment: string) => sum(named(comment));

  before(async function () {
    requires(this, packages, 'TAILORPROF_NUMBA does not name a folder with Numba');
    folder = scratchFolder();
    cpSync(projectPath('test/numba/workload.py'), join(folder, 'workload.py'));
    const options = { cwd: folder, env: { ...process.env, PYTHONPATH: packages } };
    plain = await new Promise((resolve) =>
      execFile('python3', ['workload.py', '1'], options, (_, out) => resolve(out)),
    );
    cache = cacheIn(folder);
    recorded = record(folder, ['workload.py', '20']);
    lines = tailorprofJson(['report', 'run.tprof', '--level', 'line'], { cwd: folder }).components;
  });

  it('leaves the results, the opcodes, the exit status and the cache as they are', () => {
    assert.equal(recorded.status, 3, recorded.stderr);
    assert.deepEqual(JSON.parse(recorded.stdout), JSON.parse(plain));
    assert.ok(JSON.parse(plain).opcodes.some(({ vectors }) => vectors));
    assert.ok(cache.length > 0);
    assert.deepEqual(cacheIn(folder), cache);
    assert.ok(share('cached') > 0);
    assert.match(recorded.stderr, /^warning: Functions with cache=True.*\nWrote.*\n$/);
  });

  // Each has over 6,000 samples, so 2 points are three standard errors.
  for (const kind of ['arithmetic', 'library']) {
    it(`finds three lines of ${kind} within 2 points`, () => {
      // A loop's head is part of its known cost.
      const withHead = (comment: string) => {
        const { line } = named(comment)[0].attributes;
        return (
          share(comment) + (kind === 'library' ? 0 : sum(lines.filter((each) => each.attributes?.line === line - 1)))
        );
      };
      const [a, b, c] = [10, 30, 60].map((percent) => withHead(`${kind} ${percent}`));
      assertShares({ a: a / (a + b + c), c: c / (a + b + c) }, { a: 0.1, c: 0.6 }, 2);
    });
  }

  it('keeps the lines of NumPy calls on scalars, and of fused loops on all threads', () => {
    for (const kind of ['scalar', 'fused']) {
      assertShares({ light: share(`${kind} 25`) / (share(`${kind} 25`) + share(`${kind} 75`)) }, { light: 0.25 }, 8);
    }
    // The same calls, made half as often.
    assert.ok(share('prange') > 0.3 * share('fused 25'));
  });

  it('gives an array expression to its statement, whose lines share it', () => {
    assert.ok(share('heavy array') > 3 * share('light array'));
    assert.ok(share('first part') > 0);
    assertShares({ first: share('first part') / (share('first part') + share('second part')) }, { first: 0.5 }, 10);
  });

  it('puts inlined callees under their calls', () => {
    const { components } = tailorprofJson(['report', 'run.tprof', '--level', 'line', '--view', 'plan'], {
      cwd: folder,
    });
    const under = (call: string) => {
      const { id } = components.find(({ attributes }) => attributes?.detail?.endsWith(call));
      return sum(components.filter(({ parent }) => parent === id));
    };
    const all = share('inner') + share('always');
    const found = {
      first: under('first call') / all,
      second: under('second call') / all,
      third: under('third call') / all,
    };
    assertShares(found, { first: 0.25, second: 0.5, third: 0.25 }, 8);
  });

  it('gives the entry of a function that is called often to the line of its def', () => {
    assert.ok(share('entry') > 3 * sum(lines.filter(({ name }) => name === 'recursive, with no line')));
  });

  it('tells doctor whether Python has Numba', () => {
    const works = (env: NodeJS.ProcessEnv) =>
      tailorprofJson(['doctor'], { env }).recorders.find(({ name }) => name === 'numba').needs[0].works;
    assert.equal(works({ ...process.env, PYTHONPATH: packages }), true);
    assert.equal(works({ ...process.env, PATH: scratchFolder() }), false);
  });

  it('gives BLAS to the line that called it', () => {
    assert.ok(share('large product') > 1.5 * share('small product'));
    assert.ok(share('large product') > 3 * sum(lines.filter(({ name }) => name.startsWith('BLAS'))));
  });

  it('takes 97% of compiled code to a line, and shows compiling and Python as such', () => {
    const of = (pattern: RegExp) => sum(lines.filter(({ name }) => pattern.test(name)));
    assert.ok(of(/no line|no known caller/) < 0.03 * of(/^workload.py/), `${of(/no line|no known caller/)}`);
    assert.ok(of(/^Compiling$/) > 0.05 && of(/^Interpreted Python$/) > 0.02 && sum(lines) > 0.97);
    const code = tailorprof(['report', 'run.tprof', '--view', 'code'], { cwd: folder, env: { COLUMNS: '200' } });
    assert.match(code.stdout, /%.* x = x \* 0\.997/);
  });

  it("falls back to names, and says so once, where a hook is missing. The program's own start-up file runs", () => {
    const own = scratchFolder();
    mkdirSync(join(own, 'site'));
    // A Numba without one of the functions that we hook, which this program does not need.
    writeFileSync(
      join(own, 'site/sitecustomize.py'),
      `import sys
print("own start-up")
sys.addaudithook(lambda event, args: event == "exec" and "/hook/__init__" in getattr(args[0], "co_filename", "")
    and delattr(__import__("numba.parfors.parfor", fromlist="x"), "fuse_parfors_inner"))`,
    );
    const program =
      'import numba, math\n@numba.njit\ndef spin(x):\n for _ in range(10**7): x = math.cos(x)\n return x\nspin(0.)';
    const { status, stdout, stderr } = record(own, ['-c', program], `${join(own, 'site')}:${packages}`);
    assert.deepEqual([status, stdout], [0, 'own start-up\n']);
    assert.equal(stderr.match(/lacks a hook/g)?.length, 1, stderr);
    const { components } = tailorprofJson(['report', 'run.tprof'], { cwd: own });
    assert.ok(components.find(({ name }) => name === 'spin').samples > 50);
  });
});

describe('the Python example', () => {
  it('profiles a block, with code from an object file, within 3 points', function () {
    requires(this, process.env.TAILORPROF_NUMBA, 'TAILORPROF_NUMBA does not name a folder with llvmlite');
    const env = { ...process.env, PYTHONPATH: `${projectPath('bindings/python')}:${process.env.TAILORPROF_NUMBA}` };
    return new Promise<string>((resolve, reject) =>
      execFile('python3', ['-B', projectPath('examples/python/engine.py')], { env }, (error, out) =>
        error ? reject(error) : resolve(out),
      ),
    ).then((text) => {
      const [a, b, c] = [1, 3, 6].map((size) => Number(new RegExp(`([\\d.]+)%.*Hash ${size}000`).exec(text)[1]));
      assertShares({ a: a / (a + b + c), c: c / (a + b + c) }, { a: 0.1, c: 0.6 }, 3);
    });
  });
});
