import { createHash } from 'node:crypto';
import { loadPlugins } from '../../cli/plugins.js';
import { Analysis, openProfile, reportLevel } from '../../sdk/index.js';

const rounded = (value) => Number(value.toFixed(9));

/** What a stored file must go on giving. Fields that later releases add to reports are left out. */
export async function storedReports(path, dictionaries = []) {
  const reports = {};
  for (const level of ['operator', 'pipeline', 'task', 'ir', 'symbol', 'module', 'thread']) {
    const { event, samples, other, components } = await reportLevel(
      new Analysis(await openProfile(path, { dictionaries })),
      level,
    );
    reports[level] = {
      event,
      samples,
      other,
      components: components.map((c) => `${c.id} | ${c.name} | ${rounded(c.samples)} | ${rounded(c.share)}`),
    };
  }
  const profile = await openProfile(path);
  const hash = createHash('sha256');
  for await (const batch of profile.batches()) {
    const columns = [
      batch.time,
      batch.period,
      batch.thread,
      batch.location,
      batch.stack,
      batch.dataAddress,
      batch.registers.get('r15'),
    ];
    for (const column of columns) hash.update(column.join());
  }
  const { origin, clock, lost, sampler, frequency } = profile.facts;
  return { facts: { origin: `${origin}`, clock, lost, sampler, frequency }, columns: hash.digest('hex'), reports };
}

/** The same for an agent's stream. */
export async function storedAgentReports(path, levels: string[]) {
  const reports = {};
  for (const level of levels) {
    const profile = await openProfile(path, { plugins: await loadPlugins() });
    const { event, samples, other, components } = await reportLevel(new Analysis(profile), level);
    profile.close();
    const rows = components.map((c) => [c.dictionary, c.id, c.name, c.kind, rounded(c.samples), rounded(c.share)]);
    reports[level] = { event, samples, other, components: rows.map((row) => row.map(String).join(' | ')) };
  }
  return reports;
}
