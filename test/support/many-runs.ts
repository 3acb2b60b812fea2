import { allocateBatch, TableBuilder, type Dictionary, type Profile } from '../../sdk/index.js';

const operators = ['Output', 'Sort', 'Aggregate', 'Join', 'Filter', 'Scan'];
const runTime = 10_000_000;
const samplesPerRun = 10;

/** Each run lays its operators out in another order, at the same addresses. */
const slotOf = (operator: number, run: number) => (operator + run) % operators.length;
const addressOf = (slot: number) => 0x7f0000001000 + 64 * slot;

export function runDictionary(run: number, plan: number): Dictionary {
  const lifetime = { pid: 1, from: String(run * runTime), until: String((run + 1) * runTime) };
  const components = operators.map((name, index) => ({
    id: `op${index}`,
    name: name === 'Scan' ? `Scan table${plan}` : name,
    kind: name.toLowerCase(),
    parent: index === 0 ? undefined : `op${index - 1}`,
    attributes: { rows: index + (run % 7) },
  }));
  const code = components.map(({ id }, index) => {
    const address = `0x${addressOf(slotOf(index, run)).toString(16)}`;
    return { address, size: 64, level: 'operator', component: id, ...lifetime };
  });
  const values = Object.fromEntries(components.map(({ id }, index) => [1 + slotOf(index, run), id]));
  return {
    format: 'tailorprof-dictionary',
    version: 1,
    engine: 'server',
    name: `statement ${plan}`,
    levels: [{ id: 'operator', components }],
    code: [...code, { symbol: 'memcpy', shared: true }],
    tags: [{ level: 'operator', register: 'r15', shift: 0, bits: 8, values }],
  };
}

/** A server's recording. Of each run's ten samples, Scan has five (one of them in shared code), and the others one. */
export function manyRuns({ runs, plans }: { runs: number; plans: number }): Profile {
  const tables = new TableBuilder();
  const dictionaries = Array.from({ length: runs }, (_, run) => runDictionary(run, run % plans));
  function* batches() {
    const batch = allocateBatch({ time: true, registers: ['r15'] });
    for (let sample = 0; sample < runs * samplesPerRun; sample++) {
      const [run, turn] = [Math.floor(sample / samplesPerRun), sample % samplesPerRun];
      const slot = slotOf(Math.min(turn, operators.length - 1), run);
      const row = batch.length++;
      batch.event[row] = tables.event({ name: 'cpu-clock', unit: 'nanoseconds' });
      batch.thread[row] = tables.thread({ pid: 1, tid: 1 });
      batch.location[row] = tables.location(
        turn === 9 ? { symbol: 'memcpy' } : { address: BigInt(addressOf(slot) + turn) },
      );
      batch.period[row] = runTime / samplesPerRun;
      batch.time![row] = (sample + 0.5) * batch.period[row];
      batch.registers!.get('r15')![2 * row] = 1 + slot;
      if (batch.length < batch.event.length) continue;
      yield batch;
      batch.length = 0;
    }
    yield batch;
  }
  return {
    format: 'test',
    facts: { origin: 0n, clock: 'monotonic', lost: 0, warnings: [] },
    tables,
    dictionaries,
    batches,
  };
}
