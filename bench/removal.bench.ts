import { tpchCatalog } from '../reference-engine/index.js';
import { planQuery } from '../reference-engine/sql/index.js';
import { interleave, median, medianRatio, type Benchmark } from './benchmark.js';
import { CompiledQuery, OperatorShares } from './sampling/compiled-query.js';

const rounds = 41;
const whole = {
  filter: 'where l_quantity < 100',
  join: 'join supplier on l_suppkey = s_suppkey',
  aggregate: 'sum(l_orderkey % l_partkey)',
};
/** Every row passes the filter and has one partner, so the other operators keep their work when one goes. */
const without = { filter: '', join: '', aggregate: 'count(*)' };

const benchmark: Benchmark = {
  title: 'A share, and what removing it saves',
  method: `
One loop scans \`lineitem\` at scale 0.2, filters it, joins it with \`supplier\` and sums a remainder, on one thread. Every row
passes. An operator's share is from about 8,000 samples at 2 kHz. Its saving is the median over ${rounds} interleaved, unsampled
runs of the query without it, which also spares the scan a column.`,
  async run(record) {
    const catalog = tpchCatalog(0.2);
    for (const backend of ['flying-start', 'optimizing'] as const) {
      const compile = async (parts: typeof whole, sampler: 'none' | 'auto' = 'none'): Promise<CompiledQuery> => {
        const sql = `select ${parts.aggregate} from lineitem ${parts.join} ${parts.filter}`;
        return CompiledQuery.of(await planQuery(sql, catalog), { backend, sampler, frequency: 2000 });
      };
      const [plain, sampled] = [await compile(whole), await compile(whole, 'auto')];
      const shares = new OperatorShares();
      await shares.add(await (await sampled.run(4000)).profile());
      record({
        name: `${backend}: share of the scans`,
        value: 100 * (shares.of('scan1') + shares.of('scan2')),
        unit: '%',
      });
      for (const operator of ['filter', 'join', 'aggregate'] as const) {
        const lighter = await compile({ ...whole, [operator]: without[operator] });
        const timed = (query: CompiledQuery) => async () => median((await query.run(20)).times);
        const [after, before] = await interleave(rounds, [timed(lighter), timed(plain)]);
        record({ name: `${backend}: share of the ${operator}`, value: 100 * shares.of(`${operator}1`), unit: '%' });
        record({ name: `${backend}: saved without it`, value: 100 * (1 - medianRatio(after, before)), unit: '%' });
        lighter.dispose();
      }
      for (const query of [plain, sampled]) query.dispose();
    }
  },
};

export default benchmark;
