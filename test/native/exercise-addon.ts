// Run under the sanitizers by sanitizer.test.ts. Prints the number of samples that it read.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attachTo } from '../../native/samplers/attach.js';
import { choose } from '../../native/samplers/choice.js';
import { startCommand } from '../../native/samplers/command.js';
import { allRegisters, startSampling, type SamplingOptions } from '../../native/samplers/index.js';
import { scratchFolder } from '../support/paths.js';
import { runFor, startWorker, tallyTags } from './workload.js';

// The compiler and the recorded command need not be sanitized.
delete process.env.LD_PRELOAD;

const full = { registers: allRegisters, stacks: true, frequency: 10_000 };
const variants: SamplingOptions[] = [full, { ...full, sampler: 'signal' }, { sampler: 'poll' }];
if (choose({}).sampler === 'perf-event') variants.push({ event: 'page-faults', registers: ['r15'] });

let samples = 0;
for (const options of variants) {
  const [first, second] = [1, 2].map(() =>
    startWorker([
      ['compute', 20_000],
      ['fault', 0],
      ['sleep', 50],
    ]),
  );
  const session = startSampling({ ...options, threads: [first] });
  for (let round = 0; round < 20; round++) startSampling({ ...options, threads: [first, second] }).discard();
  session.addThread(second);
  await runFor(first.tid, 50);
  session.removeThread(first.tid);
  first.stop();
  session.pause();
  session.resume();
  await runFor(second.tid, 20);
  samples += (await tallyTags(session.stop())).samples;
  second.stop();
  globalThis.gc!();
}

if (choose({}).sampler === 'perf-event') {
  const [spool, attached] = ['spool', 'attached'].map((name) => join(scratchFolder(), name));
  for (const path of [spool, attached]) writeFileSync(path, '');
  const child = startCommand(['sleep', '0.3'], choose(full), spool, {});
  const attachment = attachTo([child.pid], choose(full), attached);
  while (child.exitStatus() === undefined);
  child.stopSampling();
  attachment.stopSampling();
}
console.log(samples);
