import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { foldedSource, perfScriptSource } from '../../adapters/formats/perf/sources.js';
import { survivesMutations } from '../support/mutations.js';
import { flatDictionary } from '../support/profiles.js';
import { readSamples, reportOn, saved } from '../support/samples.js';

const read = (text: string | Buffer) => readSamples(saved(text));

const script = [
  '# ========',
  '# hostname : box',
  '# clockid: monotonic (1)',
  '# ========',
  '#',
  'worker 1  41/42 [001] 12.000000005:        300 cycles:ppp: ',
  '\tffffffff81000010 clear_page+0x7 ([kernel.kallsyms])',
  '\t            1133 mix+0x3 (inlined)',
  '\t            1133 _ZN6engine5probeEm+0xa (/opt/engine (new))',
  '\t    7f0000001000 void run<int (*)(a [3])>(x) const ([JIT app cache])',
  ' ABI:2    AX:0x1   R15:0xa55a000000000002 ',
  'worker 1  41/42 [001] 12.000000009:        100 cycles:ppp: ',
  '\t    7f0000001000 [unknown] ([unknown])',
  '  q1.c:12',
  '',
  '',
].join('\n');

describe('perf script text', () => {
  it('reads frames, inlining, source lines, registers and the header', async () => {
    const { samples, facts, warnings } = await read(script);
    assert.deepEqual([facts.clock, facts.host, warnings], ['monotonic', 'box', '']);
    const [first, second] = samples;
    assert.deepEqual(first.thread, { pid: 41, tid: 42, name: 'worker 1' });
    assert.deepEqual([first.event, first.period, first.time], ['cycles', 300, 12_000_000_005n]);
    assert.deepEqual(first.at, {
      address: 0xffffffff81000010n,
      symbol: 'clear_page',
      module: '[kernel.kallsyms]',
      kernel: true,
    });
    assert.deepEqual(
      first.callers.map(({ symbol, module, returnAddress, inlinedInto }) => [
        symbol,
        module,
        returnAddress,
        inlinedInto?.[0].symbol,
      ]),
      [
        ['mix', '/opt/engine (new)', undefined, 'engine::probe'],
        ['void run<int (*)(a [3])>(x) const', '[JIT app cache]', true, undefined],
      ],
    );
    assert.deepEqual([first.registers, second.registers], [{ rax: 1n, r15: 0xa55a000000000002n }, {}]);
    assert.deepEqual(second.at, { address: 0x7f0000001000n, file: 'q1.c', line: 12 });
  });

  it('finds the columns whatever the thread is called and whichever are left out', async () => {
    const names = ['a', '#', '# 2', 'Binder:1_2 #3', 'worker 12', 'cc1', 'a [3] b', 'kworker/0:1', '42', 'x 1.5'];
    const optional = ['comm', 'cpu', 'time', 'period', 'event', 'addr', 'sym', 'dso', 'uregs', 'srcline'];
    const choices = fc.tuple(fc.constantFrom(...names), fc.subarray(optional), fc.boolean(), fc.boolean());
    const property = fc.asyncProperty(choices, async ([name, columns, withPid, chained]) => {
      const has = (column: string) => columns.includes(column);
      const when = (column: string, text: string) => (has(column) ? text : '');
      // The widths are those of perf's own format strings.
      const frame = `${'7f00001234'.padStart(16)}${when('sym', ' f(int) x+0x4')}${when('dso', ' (/a b.so)')}${when('srcline', '\n  q.c:7')}`;
      const text = [
        when('comm', `${chained ? name : name.padStart(16)} `),
        withPid ? '  321/654   ' : '  654 ',
        when('cpu', '[003] '),
        when('time', '   17.250000: '),
        when('period', `${'5000'.padStart(10)} `),
        when('event', 'cycles:u: '),
        when('addr', '7ffe00000040'.padStart(16)),
        chained ? `\n\t${frame}\n` : ` ${frame}`,
        when('uregs', ' ABI:2   R15:0x9 '),
      ].join('');
      const { samples, warnings } = await read(`${text}\n${text}\n`);
      assert.deepEqual([samples.length, warnings], [2, '']);
      assert.deepEqual(samples[1], {
        event: has('event') ? 'cycles:u' : 'samples',
        thread: { pid: withPid ? 321 : undefined, tid: 654, name: has('comm') ? name : undefined },
        at: {
          address: 0x7f00001234n,
          ...(has('sym') && { symbol: 'f(int) x' }),
          ...(has('dso') && { module: '/a b.so' }),
          ...(has('srcline') && { file: 'q.c', line: 7 }),
        },
        callers: [],
        period: has('period') ? 5000 : 1,
        count: 1,
        time: has('time') ? 17_250_000_000n : undefined,
        registers: has('uregs') ? { r15: 9n } : {},
        dataAddress: has('addr') ? 0x7ffe00000040n : undefined,
        weight: undefined,
      });
    });
    await fc.assert(property, { seed: 7, numRuns: 600 });
  });

  it('passes over the columns that follow the frame', async () => {
    const head = 'a 1 1.1: cycles: ';
    const frame = '    7f0000001000 f (/a)';
    for (const more of [
      ' ilen: 1 insn: 90',
      ' 0x40/0x50/P/-/-/0  0x60/0x70/M/-/-/0 ',
      '       1a2b3c000 4K',
      '\n|7    x++;',
    ]) {
      for (const text of [`${head} ${frame}${more}\n`, `${head}\n\t${frame}\n${more}\n`]) {
        const { samples, warnings } = await read(text.repeat(2));
        const at = { address: 0x7f0000001000n, symbol: 'f', module: '/a' };
        assert.deepEqual([samples.length, samples[1].at, samples[1].callers, warnings], [2, at, [], ''], text);
      }
    }
  });

  it('keeps a number in the name where there is no column of ids', async () => {
    const { samples } = await read('        worker 1    1.000000: cycles: \n            main    2.000000: cycles: \n');
    assert.deepEqual(
      samples.map(({ thread }) => thread.name),
      ['worker 1', 'main'],
    );
  });

  it('reads imitations with tabs, single spaces and indented frames', async () => {
    for (const text of [
      'my app\t7/8\t[000]\t1.5:\t20\tcycles:\n\t4004 f (/a)\n\t4008 main (/a)\n\n',
      'my app 7/8 1.5: 20 cycles:\n    4004 f (/a)\n    4008 main (/a)\n',
      'my app 7/8 1.5: 20 cycles: 4004 f (/a)\n',
      'my app 7/8 20 cycles: 4004 f (/a)\n',
      'my app 7/8 20 4004 f (/a)\n',
    ]) {
      const { samples } = await read(text.repeat(2));
      const shown = samples.map(({ thread, period, at }) => `${thread.name}|${thread.tid}|${period}|${at.symbol}`);
      assert.deepEqual(shown, ['my app|8|20|f', 'my app|8|20|f'], text);
    }
  });

  it('reads the same with a BOM, as UTF-16, with CRLF and gzipped', async () => {
    const { samples } = await read(script);
    const windows = `\ufeff${script.replaceAll('\n', '\r\n')}`;
    for (const variant of [windows, Buffer.from(windows, 'utf16le'), gzipSync(script)]) {
      assert.deepEqual((await read(variant)).samples, samples);
    }
  });

  it('counts lost samples and passes over other records', async () => {
    const lines = [
      'PERF_RECORD_FINISHED_ROUND',
      'a 1 1.0: PERF_RECORD_LOST lost 6',
      'a 1 1.1: cycles: 4004 f (/a)',
      '',
    ];
    const { total, facts, warnings } = await read(lines.join('\n'));
    assert.deepEqual([total, facts.lost, warnings], [1, 6, '']);
  });

  it('names the line of damage and of a cut sample', async () => {
    const sample = 'a 1 1.1: cycles: 4004 f (/a)\n';
    const damaged = await read(`${sample}${sample}Check IO/CPU overload!\n${sample}`);
    assert.equal(damaged.total, 3);
    assert.match(damaged.warnings, /input: line 3: expected a sample/);
    const cut = await read(`${sample}${sample}${sample.slice(0, -4)}`);
    assert.equal(cut.total, 2);
    assert.match(cut.warnings, /input: line 3: the file is cut short/);
    assert.equal((await read(`${sample}${sample.trim()}`)).total, 2);
  });

  it('says how to print the registers that a dictionary needs', async () => {
    const tags = [{ level: 'operator', register: 'rbx', shift: 0, bits: 8, values: { 1: 'join' } }];
    const dictionaries = [flatDictionary(['join'], { tags, code: [{ symbol: 'f', shared: true }] })];
    const { shares, warnings } = await reportOn(saved('a 1 1.1: cycles: 4004 f (/a)\n'), 'operator', { dictionaries });
    assert.equal(shares.ambiguous, 1);
    assert.match(warnings, /perf record --user-regs=bx.*perf script -F \+pid,\+uregs/);
  });

  it('reads a stack of 20,000 frames', async () => {
    const { samples } = await read(`a 1 1.1: cycles:\n${'\t4004 f (/a)\n'.repeat(20_001)}\n`);
    assert.equal(samples[0].callers.length, 20_000);
  });

  it('takes linear time on lines made to trouble its patterns', async () => {
    const lines = [' ', '1', 'a', '(', 'AX:0x1 ', '1 ', ':', '  a:', '+0x1', ') '].map((piece) =>
      piece.repeat(200_000),
    );
    const text = lines.map((line) => `a 1 1.1: cycles: ${line}x\n\t4004 ${line}x\n  ${line}x\n${line}x\n`).join('');
    assert.ok((await read(script.repeat(20) + text)).total >= lines.length);
  });

  it('survives seeded mutations', () => survivesMutations(perfScriptSource, Buffer.from(script.repeat(2)), 400));
});

describe('folded stacks', () => {
  const folded =
    '# note\nmain;run_[j];read_[k] 5\n\n#1;operator new(unsigned long);f (a.py:3) 2\nmain;0x4004;0x4008\t1\n';

  it('counts each line as that many samples', async () => {
    const { format, samples, total, warnings } = await read(folded);
    assert.deepEqual([format, total, warnings], ['folded', 8, '']);
    assert.deepEqual(
      samples.map(({ at, callers }) => [at, callers[0]]),
      [
        [{ symbol: 'read', kernel: true }, { symbol: 'run' }],
        [{ symbol: 'f', file: 'a.py', line: 3 }, { symbol: 'operator new(unsigned long)' }],
        [{ address: 0x4008n }, { address: 0x4004n, returnAddress: true }],
      ],
    );
  });

  it('attributes by the nearest owned frame', async () => {
    const dictionaries = [
      flatDictionary(['scan'], { code: [{ symbol: 'run', level: 'operator', component: 'scan' }] }),
    ];
    assert.equal((await reportOn(saved(folded), 'operator', { dictionaries })).shares.scan, 5 / 8);
  });

  it('reads stacks of one frame, and text as Windows saves it', async () => {
    assert.equal((await read('main 3\nidle 4')).total, 7);
    assert.equal((await read(Buffer.from(`\ufeff${folded.replaceAll('\n', '\r\n')}`, 'utf16le'))).total, 8);
  });

  it('names a line without a count', async () => {
    const { total, warnings } = await read('a;b 1\na;c\na;d 2\na;e -1\n');
    assert.equal(total, 3);
    assert.match(warnings, /input: line 2: expected frames and a count. The line was skipped, as were 1 more/);
  });

  it('reads a stack of 100,000 frames', async () => {
    assert.equal((await read(`${'recurse;'.repeat(100_000)}leaf 1\n`)).samples[0].callers.length, 100_000);
  });

  it('survives seeded mutations', () => survivesMutations(foldedSource, Buffer.from(folded)));
});

describe('other text', () => {
  it('is not taken for a profile', async () => {
    for (const text of [
      'Dear reader,\nhello.\n',
      'id,total\n1,2\n',
      'error: it failed\nnote: see above\n',
      'select 1;\n',
      '# Title\n\nStep 1\nthen more\n',
    ]) {
      await assert.rejects(read(text), /not a recording in a known format/, text);
    }
  });
});
