import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { Elf, machine } from '../../adapters/formats/perf/symbols/elf.js';
import { evaluate } from '../../adapters/formats/perf/unwinding/expressions.js';
import { FrameTable } from '../../adapters/formats/perf/unwinding/frame-table.js';
import { InputError } from '../../sdk/index.js';
import { requires, requiresHardware } from '../support/requirements.js';

const elfOf = (bytes: Buffer) =>
  new Elf({ name: 'binary', size: bytes.length, read: (target, at) => bytes.copy(target, 0, at) });
const tableOf = (elf: Elf) => new FrameTable(elf, elf.section('.eh_frame'));

describe('unwind tables', () => {
  let path: string;

  before(function () {
    requires(this, spawnSync('readelf', ['--version']).status === 0, 'readelf is not installed');
    path = execFileSync('gcc', ['-print-file-name=libm.so.6'], { encoding: 'utf8' }).trim();
    requiresHardware(this, elfOf(readFileSync(path)).machine === machine.x64, 'only x86-64 is unwound');
  });

  it("give readelf's rule for each row of libm", () => {
    const table = tableOf(elfOf(readFileSync(path)));
    const { stdout } = spawnSync('readelf', ['-wNF', path], { encoding: 'utf8', maxBuffer: 2 ** 26 });
    let [columns, rows] = [[] as string[], 0];
    for (const entry of stdout.split('\n\n').filter((text) => text.includes(' FDE '))) {
      const end = parseInt(/\.\.(\w+)/.exec(entry)[1], 16);
      for (const fields of entry
        .trim()
        .split('\n')
        .slice(1)
        .map((line) =>
          line
            .replace(/ \(\w+\)/g, '')
            .trim()
            .split(/ +/),
        )) {
        if (fields[0] === 'LOC') columns = fields;
        if (fields[0] === 'LOC' || parseInt(fields[0], 16) >= end) continue;
        const { expression, register, offset, rbp } = table.find(parseInt(fields[0], 16));
        const name = { 6: 'rbp', 7: 'rsp' }[register] ?? fields[1].split('+')[0];
        assert.equal(expression ? 'exp' : `${name}+${offset}`, fields[1], fields.join(' '));
        const saved = fields[columns.indexOf('rbp')] ?? 'u';
        assert.equal(typeof rbp === 'number' ? `c${rbp}` : 'other', saved.startsWith('c') ? saved : 'other');
        rows++;
      }
    }
    assert.ok(rows > 1000, `${rows} rows`);
  });

  it('meet damaged bytes with an InputError, or read on', () => {
    const original = readFileSync(path);
    const { offset } = elfOf(original).section('.eh_frame');
    const { address, size } = elfOf(original).section('.text');
    let seed = 17;
    const below = (limit: number) => (seed = (seed * 48271) % 2147483647) % limit;
    let found = 0;
    for (let round = 0; round < 100; round++) {
      const bytes = Buffer.from(original);
      for (let count = 0; count < 4; count++) bytes[offset + below(round % 2 ? 200 : 20_000)] = below(256);
      try {
        const table = tableOf(elfOf(bytes));
        for (let count = 0; count < 200; count++) {
          const rule = table.find(address + below(size));
          if (rule?.expression) evaluate(rule.expression, { register: () => 4096, read: () => NaN });
          found += rule ? 1 : 0;
        }
      } catch (error) {
        assert.ok(error instanceof InputError, error.stack);
      }
    }
    assert.ok(found > 1000);
  });
});
