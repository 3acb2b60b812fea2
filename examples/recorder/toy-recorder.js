import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UsageError } from 'tailorprof';

/** A line of the toy's log is a plan's name, and then its operators from the top down, each with its function. */
function dictionaryOf(line) {
  const [name, ...fields] = line.split('\t');
  const operators = fields.map((field) => field.split('='));
  const components = operators.map(([id], index) => ({ id, name: id, parent: operators[index - 1]?.[0] }));
  return {
    format: 'tailorprof-dictionary',
    version: 1,
    engine: 'toy',
    name,
    levels: [{ id: 'operator', components }],
    code: operators.map(([component, symbol]) => ({ symbol, level: 'operator', component })),
  };
}

const recorder = {
  name: 'toy',
  description: 'the toy engine, with its plans',
  recognises: ([program]) => basename(program) === 'toy',

  async prepare(job, runtime) {
    if (job.settings) throw new UsageError('The toy recorder has no settings.');
    const log = join(job.folder, 'plans.log');
    let seen = 0;
    return {
      sampling: await runtime.sample(job),
      environment: { TOY_PLAN_LOG: log },
      dictionaries() {
        // What follows the last line feed may be half written.
        const lines = existsSync(log) ? readFileSync(log, 'utf8').split('\n').slice(seen, -1) : [];
        seen += lines.length;
        return lines.map(dictionaryOf);
      },
    };
  },

  check: () => [{ name: 'toy', description: 'the engine', works: existsSync('toy'), remedy: 'cc -O1 -o toy toy.c' }],
};

export default { name: 'toy', recorders: [recorder] };
