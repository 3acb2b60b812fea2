import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { flinkHome, javaWithFlink } from '../flink/flink.js';
import { psql, Server } from '../postgres/server.js';
import { projectPath, scratchFolder } from '../support/paths.js';
import { requires } from '../support/requirements.js';
import { profileSql, requiresSpark } from '../support/spark.js';

/** Without what `npm test` tells its children, and with nowhere to get Node's headers from. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  npm_config_nodedir: '/nonexistent',
  npm_config_prefer_offline: 'true',
  // These reach the npm that prepares a package from git, which flags do not.
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

async function run(cwd, [command, ...args]) {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env }).catch((error) =>
    assert.fail(`${error.message}${error.stdout}`),
  );
  return stdout;
}

async function install(source, ...flags) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module", "private": true }');
  await run(cwd, ['npm', 'install', ...flags, source]);
  return cwd;
}

async function pack() {
  const clone = scratchFolder();
  await run(clone, ['git', 'clone', '--quiet', projectPath(), '.']);
  symlinkSync(projectPath('node_modules'), join(clone, 'node_modules'));
  await run(clone, ['npm', 'pack']);
  return join(
    clone,
    readdirSync(clone).find((name) => name.endsWith('.tgz')),
  );
}

const bin = 'node_modules/.bin/tailorprof';

async function assertHasOperators(cwd, file) {
  const { components } = JSON.parse(await run(cwd, [bin, 'report', file, '--level', 'operator', '--format', 'json']));
  assert.ok(
    components.some(({ kind }) => kind === 'aggregate'),
    JSON.stringify(components),
  );
}

async function profileQuery(cwd) {
  await run(cwd, [bin, 'query', '--tpch', '1', '--scale', '0.1', '--repeat', '10', '-o', 'query.tprof']);
  await assertHasOperators(cwd, 'query.tprof');
}

/** With `whole`, the types of every module are checked, so that none may name something that was left out of them. */
async function useLibrary(cwd, { whole = false } = {}) {
  const modules = Object.keys(JSON.parse(readFileSync(projectPath('package.json'), 'utf8')).exports)
    .filter((subpath) => whole && !subpath.endsWith('.json'))
    .map((subpath) => `import 'tailorprof${subpath.slice(1)}';`);
  const program = `import { DictionaryBuilder, type Dictionary } from 'tailorprof';
    import { tagPolicyChecks } from 'tailorprof/conformance';
    ${modules.join('\n')}
    const dictionary: Dictionary = new DictionaryBuilder({ engine: 'mine' }).build();
    // @ts-expect-error A level's id is a string.
    new DictionaryBuilder().level(1);
    console.log(dictionary.engine, typeof tagPolicyChecks);`;
  writeFileSync(join(cwd, 'main.ts'), program);
  const flags = `--strict --module nodenext --target es2023 --lib es2023 --rootDir . --types node --skipLibCheck ${!whole}`;
  const types = ['--typeRoots', projectPath('node_modules/@types')];
  await run(cwd, [projectPath('node_modules/.bin/tsc'), 'main.ts', ...flags.split(' '), ...types]);
  assert.equal(await run(cwd, [process.execPath, 'main.js']), 'mine function\n');
}

const pythonEngines = [
  [
    'numba',
    'TAILORPROF_NUMBA',
    'import numba\n@numba.njit\ndef spin(x):\n    for _ in range(200_000_000): x = x * 0.5 + 1\n    return x\nspin(1.0)',
    'function',
  ],
  [
    'jax',
    'TAILORPROF_JAX',
    'import jax\n@jax.jit\ndef spin(x): return jax.numpy.sin(x)\nfor _ in range(50): spin(jax.numpy.ones(2**20)).block_until_ready()',
    'program',
  ],
];

describe('the installed package', function () {
  this.timeout(600_000);
  let fromGit: Promise<void>[] = [];

  before(() => {
    // These take longest and keep only one core busy, so they run beside the tests of the packed one.
    const source = `git+file://${projectPath()}`;
    fromGit = [
      install(source).then(useLibrary),
      install(source, '--ignore-scripts').then((cwd) => useLibrary(cwd).then(() => profileQuery(cwd))),
    ];
    void Promise.allSettled(fromGit);
  });
  after(() => Promise.allSettled(fromGit));

  describe('from npm pack, with scripts skipped', () => {
    let cwd;
    before(async () => (cwd = await install(await pack(), '--ignore-scripts')));

    it('holds no tests, benchmarks, source maps or build products of this machine', () => {
      const unwanted = ['test', 'bench', 'build', '.ci', 'dist/test', 'dist/bench', 'dist/sdk/index.js.map'];
      assert.deepEqual(
        unwanted.filter((path) => existsSync(join(cwd, 'node_modules/tailorprof', path))),
        [],
      );
    });

    it('imports with its types', () => useLibrary(cwd, { whole: true }));

    it('loads neither the engine nor an addon with the SDK', async () => {
      const hooks = `import { writeSync } from 'node:fs'; export const load = (url, context, next) => (writeSync(1, url + ' '), next(url, context));`;
      const program = `(await import('node:module')).register(${JSON.stringify(`data:text/javascript,${hooks}`)}); await import('tailorprof');`;
      const loaded = await run(cwd, [process.execPath, '--input-type=module', '-e', program]);
      assert.match(loaded, /dist\/sdk\/index\.js/);
      assert.doesNotMatch(loaded, /dist\/(reference-engine|native|adapters)\//);
    });

    it('profiles a query', () => profileQuery(cwd));

    for (const [engine, variable, program, level] of pythonEngines) {
      it(`profiles a ${engine} program`, async function () {
        requires(this, process.env[variable], `${variable} does not name a folder with ${engine}`);
        writeFileSync(join(cwd, `${engine}_program.py`), program);
        const record = [bin, 'record', '--engine', engine, '--', 'python3', `${engine}_program.py`];
        await run(cwd, ['env', `PYTHONPATH=${process.env[variable]}`, ...record]);
        assert.match(await run(cwd, [bin, 'report', 'run.tprof', '--level', level]), /spin/);
      });
    }

    it("builds Flink's agent and PostgreSQL's module, and records with them", async function () {
      const [flink, postgres] = [flinkHome(2), process.env.TAILORPROF_POSTGRES];
      requires(this, flink && postgres, 'TAILORPROF_FLINK_2 and TAILORPROF_POSTGRES do not name their folders');
      const [java, ...job] = [...javaWithFlink(flink), 'FlinkJobs', 'stream:100000'];
      await run(cwd, [bin, 'record', '--engine', 'flink', '--', java, '-XX:TieredStopAtLevel=1', ...job]);
      assert.match(await run(cwd, [bin, 'report', 'run.tprof', '--level', 'operator']), /Calc\[\d+\]/);

      const server = new Server(postgres);
      try {
        server.start();
        const client = [...psql, '-c', 'select sum(sqrt(n)) from generate_series(1, 2000000) n'];
        const { status, stderr } = server.run([
          join(cwd, bin),
          'record',
          '--engine',
          'postgres',
          '-o',
          join(cwd, 'run.tprof'),
          '--',
          ...client,
        ]);
        assert.equal(status, 0, stderr);
      } finally {
        server.remove();
      }
      await assertHasOperators(cwd, 'run.tprof');
    });

    it('profiles a Spark job', async function () {
      requiresSpark(this, 4);
      const sql = 'select id % 97, sum(sqrt(id)) from range(50000000) group by 1';
      await assertHasOperators(cwd, await profileSql(4, sql, [join(cwd, bin)]));
    });
  });

  describe('from git', () => {
    it('imports with its types', () => fromGit[0]);
    it('imports with its types, and profiles a query, with scripts skipped', () => fromGit[1]);
  });
});
