import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Analysis } from '../attribution/analysis.js';
import { InputError } from '../errors.js';
import { withAdapters } from '../plugins/adapters.js';
import { record, type RecordResult } from '../recording/record.js';
import type { Recorder } from '../recording/recorder.js';
import { reportLevel } from '../reports/table.js';
import { openProfile } from '../samples/open-profile.js';
import { check, type Check } from './check.js';

export interface RecorderExample {
  /** A command that runs the engine for a second or so, and succeeds. */
  command: readonly string[];
  /** The name of the costliest operator. */
  hottest: string;
}

interface Trial {
  result: RecordResult;
  output: string;
  /** The job's folder. */
  folder: string;
}

/** Records a command under a name of its own, so that a recorder which is installed already can be tried too. */
async function tryOn<Result>(
  recorder: Recorder,
  command: readonly string[],
  judge: (trial: Trial) => Result | Promise<Result>,
): Promise<Result> {
  const scratch = mkdtempSync(join(tmpdir(), 'tailorprof-check-'));
  let folder = '';
  const watched: Recorder = {
    name: `${recorder.name} on trial`,
    description: recorder.description,
    runtime: recorder.runtime,
    prepare(job, runtime) {
      ({ folder } = job);
      return recorder.prepare(job, runtime);
    },
  };
  try {
    const output = join(scratch, 'run.tprof');
    const plugins = [{ name: 'trial', recorders: [watched] }];
    const result = await record({ engine: watched.name, command, output, plugins });
    return await judge({ result, output, folder });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function checkRecording({ result, output, folder }: Trial, { hottest }: RecorderExample): Promise<void> {
  assert.equal(result.status, 0, 'The example must succeed.');
  assert.deepEqual(result.files, [output], 'Nothing was recorded.');
  const faults = result.warnings.filter((warning) => /^(A dictionary is not valid|The recorder failed)/.test(warning));
  assert.deepEqual(faults, []);
  assert.ok(!existsSync(folder), "Something writes to the job's folder after the end.");
  const profile = await openProfile(output, { plugins: await withAdapters() });
  const { components } = await reportLevel(new Analysis(profile, { runs: 'merged' }));
  const names = components
    .filter(({ kind }) => !['runtime', 'overhead', 'planning'].includes(kind!))
    .map(({ name }) => name);
  assert.equal(names[0], hottest, `The costliest operators are: ${names.slice(0, 3).join(', ') || 'none'}.`);
}

/** The contract of a recorder, on a command of its engine. */
export function recorderChecks(recorder: Recorder, example: RecorderExample): Check[] {
  const title = `recorder "${recorder.name}"`;
  return [
    check(`${title} leads its example's samples to the operators, and leaves this process as it was`, async () => {
      const state = (): unknown => [{ ...process.env }, process.cwd(), process.listenerCount('SIGINT')];
      const before = state();
      await tryOn(recorder, example.command, (trial) => checkRecording(trial, example));
      assert.deepEqual(state(), before, 'A recorder must give the command its variables through "environment".');
    }),
    check(`${title} refuses a command that is not its engine's, or keeps its status`, async () => {
      try {
        await tryOn(recorder, [process.execPath, '-e', 'process.exit(7)'], ({ result }) =>
          assert.equal(result.status, 7),
        );
      } catch (error) {
        if (!(error instanceof InputError) || error.message.includes('could not prepare')) throw error;
      }
    }),
    check(`${title} says what it needs, and how to get what is missing`, async () => {
      assert.ok(recorder.description, 'It needs a description.');
      for (const { name, description, works, reason, remedy } of (await recorder.check?.()) ?? []) {
        assert.ok(
          name && description && typeof works === 'boolean',
          'A finding needs a name, a description and "works".',
        );
        assert.ok(works || reason || remedy, `"${name}" is missing, with neither a reason nor a remedy.`);
      }
    }),
  ];
}
