// What every writer of dictionaries must be able to say. The programs beside this file build the same in their
// language. Each takes the name of a scenario and a path.
import { DictionaryBuilder, sizedFieldsPolicy } from '../../sdk/index.js';

export function scenario(name: string) {
  const builder = new DictionaryBuilder({ engine: 'writers', name, plan: 'key', description: 'a "plan"\\\n\té😀' });
  const operators = builder.level('operator');
  const tasks = builder.level('task', { owners: [operators] });
  operators.add('join', { name: 'Join', kind: 'join', attributes: { rows: 7, detail: 'a = b' } });
  operators.add('scan', { name: 'Scan', parent: 'join' });
  operators.within('join', () => {
    operators.within('scan', () => tasks.add('read', { name: 'Read' }));
    tasks.add('probe', { name: 'Probe' });
  });
  const probe = { level: 'task', component: 'probe' };
  if (name === 'spans') builder.addSpan({ ...probe, from: 1n, until: 2n, tid: 1 });
  if (name === 'addresses') builder.addCode({ ...probe, address: 0x7f0000001000n, size: 16 });
  if (name === 'names') {
    builder.addCode({ ...probe, symbol: 'probe_table' });
    builder.addCode({ ...probe, file: 'query.c', lines: [1, 2] });
    builder.addCode({ symbol: 'hash', shared: true });
    builder.addSource({ file: 'query.c', text: 'a;\nb;\n' });
  }
  if (name === 'tags') {
    const tags = builder.allocateTags(sizedFieldsPolicy(), { levels: [tasks], registers: ['r14'] });
    for (const task of ['read', 'probe']) tags.valueOf(tasks, task);
  }
  const dictionary = builder.build();
  if (name === 'fusion') dictionary.logs[0].links.probe.push('scan');
  return dictionary;
}
