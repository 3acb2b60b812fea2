import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { packageRoot } from '../../../native/toolchain.js';
import type { Finding, Job } from '../../../sdk/index.js';

/** One line that a hook has noted. */
export type PythonFact<Fields> = Fields & { pid: number };

/**
 * Has every Python process of a command run a hook once it has imported a module. The hook is a package that defines
 * `install(note, folder)`. It passes facts to `note` as keywords, and may keep files in `folder`.
 */
export class PythonHook<Fact> {
  /** To be added to the command's environment. */
  readonly environment: Record<string, string>;
  private readonly facts: string;
  private readonly taken = new Map<string, number>();
  private hasRun = false;
  private hasFailed = false;

  /** `hook` is its folder, absolute or relative to tailorprof. `fallback` says what a recording is like without the hook. */
  constructor(
    private readonly job: Job,
    private readonly module: string,
    hook: string,
    private readonly fallback: string,
  ) {
    const folder = join(job.folder, 'python');
    this.facts = join(folder, 'facts');
    mkdirSync(this.facts, { recursive: true });
    copyFileSync(join(packageRoot, 'adapters/runtimes/python/start_up.py'), join(folder, 'sitecustomize.py'));
    cpSync(resolve(packageRoot, hook), join(folder, 'hook'), { recursive: true });
    writeFileSync(join(folder, 'module.txt'), module);
    this.environment = { PYTHONPATH: [folder, process.env.PYTHONPATH].filter(Boolean).join(delimiter) };
  }

  /** For `doctor`: whether the Python on the `PATH` has a module. It is not imported, as that can take seconds. */
  static check(module: string): Finding {
    const finding = { name: module, description: 'the package, for the python3 on the PATH' };
    const find = 'import importlib.util, sys; sys.exit(importlib.util.find_spec(sys.argv[1]) is None)';
    const { status, error } = spawnSync('python3', ['-c', find, module], { stdio: 'ignore', timeout: 10_000 });
    if (status === 0) return { ...finding, works: true };
    const reason = error ? 'python3 could not be run' : 'It is not installed there';
    return {
      ...finding,
      works: false,
      reason,
      remedy: `Activate the program's environment, or pip install ${module}.`,
    };
  }

  /** What has been noted since the last call. A hook that failed or never ran becomes one warning. */
  read(isLast: boolean): PythonFact<Fact>[] {
    const facts = readdirSync(this.facts).flatMap((name) => this.readFile(name));
    this.hasRun ||= facts.length > 0;
    const failure = facts.find((fact) => fact.failure !== undefined)?.failure;
    if (failure !== undefined && !this.hasFailed) {
      this.hasFailed = true;
      this.job.warn(`This version of ${this.module} lacks a hook that is needed (${failure}). ${this.fallback}`);
    } else if (isLast && !this.hasRun) {
      const cause = 'or Python ran with -I, -E or -S, which keep our hook out';
      this.job.warn(`No process imported ${this.module}, ${cause}. ${this.fallback}`);
    }
    return facts;
  }

  private readFile(name: string): PythonFact<Fact & { failure?: string }>[] {
    const bytes = readFileSync(join(this.facts, name));
    const end = bytes.lastIndexOf('\n') + 1;
    const lines = bytes.toString('utf8', this.taken.get(name), end).split('\n').slice(0, -1);
    this.taken.set(name, end);
    return lines.flatMap((line) => {
      try {
        return { ...JSON.parse(line), pid: parseInt(name) };
      } catch {
        // A full disk has cut it.
        return [];
      }
    });
  }
}
