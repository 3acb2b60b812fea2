import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';

function saved(content: string | Buffer) {
  const path = join(scratchFolder(), 'input');
  writeFileSync(path, content);
  return path;
}

function symbolsOf(text: string, ...flags: string[]) {
  const { components } = tailorprofJson(['report', saved(text), '--level', 'symbol', ...flags]);
  return Object.fromEntries(components.map(({ name, samples }) => [name, samples]));
}

describe('input that looks like something else', () => {
  it('is differential if every line has two counts, and no stack repeats', () => {
    const differential = 'run;sort 7 2\nrun;scan 0 9\n';
    assert.deepEqual(symbolsOf(differential), { scan: 9, sort: 2 });
    assert.deepEqual(symbolsOf(differential, '--event', 'before'), { sort: 7 });
    assert.deepEqual(symbolsOf('run;worker 1 7\nrun;worker 2 9\n'), { 'worker 2': 9, 'worker 1': 7 });
    assert.deepEqual(symbolsOf('run;phase 2 7\nrun;scan 9\n'), { scan: 9, 'phase 2': 7 });
  });

  it('gives no false alarm where counts are periods', () => {
    const compared = (before: string, after: string) =>
      tailorprof(['diff', saved(before), saved(after), '--fail-above', '10']).status;
    assert.equal(compared('a;b 1750000\na;c 1000000\n', 'a;b 2250000\na;c 1000000\n'), 0);
    assert.equal(compared('a;b 1750\na;c 1000\n', 'a;b 2250\na;c 1000\n'), 1);
  });

  it('has frames without indentation, and threads whose names are hex', () => {
    const sample = (leaf: string) => `cc1 77 cycles:\n4011a0 ${leaf} (/bin/cc1)\n4012b0 main (/bin/cc1)\n\n`;
    assert.deepEqual(symbolsOf(sample('lex') + sample('lex') + sample('parse')), { lex: 2, parse: 1 });
  });

  it("sums the events of a hybrid processor's cores", () => {
    const line = (core: string, symbol: string) =>
      `job 7 1.000001: 100 cpu_${core}/cycles/:  4011a0 ${symbol} (/bin/job)\n`;
    const text = line('atom', 'idle') + line('core', 'work').repeat(3);
    assert.deepEqual(symbolsOf(text), { work: 3, idle: 1 });
    assert.deepEqual(symbolsOf(text, '--event', 'cpu_atom/cycles/'), { idle: 1 });
  });

  it('corrects for skid unless the event is precise', () => {
    const components = ['before', 'at'].map((id) => ({ id, name: id }));
    const code = components.map(({ id }, index) => ({
      address: `0x400${4 * index}`,
      size: 4,
      level: 'operator',
      component: id,
    }));
    const flow = [{ address: '0x4000', size: 8, targets: [] }];
    const levels = [{ id: 'operator', components }];
    const dictionary = saved(JSON.stringify({ format: 'tailorprof-dictionary', version: 1, levels, code, flow }));
    const ownerIn = (event: string) =>
      tailorprofJson(['report', saved(`job 7 1.000001: 100 ${event}:  4004 [unknown] ([JIT])\n`), '-d', dictionary])
        .components[0].id;
    assert.deepEqual(['cycles:upp', 'cycles:p', 'cpu-clock:ppp'].map(ownerIn), ['at', 'before', 'before']);
  });

  it('names a format that is not read, with the way out', () => {
    assert.match(
      tailorprof(['info', saved(Buffer.from('fd377a585a00', 'hex'))]).stderr,
      /packed with xz\. Unpack it first/,
    );
    assert.match(tailorprof(['info', saved('<!DOCTYPE html>\n<html>')]).stderr, /such as a flame graph/);
  });
});
