import { readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { loadPlugins } from '../../cli/plugins.js';
import { encodeDictionary } from '../../sdk/dictionary/binary.js';
import { Analysis, loadDictionary, openProfile, type Profile } from '../../sdk/index.js';
import { resolveServices } from '../../sdk/plugins/plugin.js';
import { plainText } from '../../sdk/text/terminal.js';
import { zstdOf } from '../perf/perf-file.js';
import { viewerFiles, zipOf } from '../readers/files.js';
import { projectPath } from '../support/paths.js';
import { exampleDictionary } from '../support/profiles.js';
import { mutateAgentStream, mutateTprof } from './containers.js';
import { compilePredicate, compileUdf, mutateFunction, predicates, udfs } from './functions.js';
import { mutateBytes, mutateJson, mutateText, type Choices, type Mutation } from './mutate.js';
import * as seeds from './seeds.js';
import * as symbols from './symbols.js';

export interface Target {
  /** The name under which the reader expects its input. */
  file: string;
  seeds(): (Buffer | string)[] | Promise<(Buffer | string)[]>;
  mutate: Mutation;
  read(path: string, choices: Choices): Promise<unknown>;
}

/** Attributes a profile and puts it through one view or export, at one level. */
async function show(profile: Profile, choices: Choices) {
  const { reports, exporters } = await resolveServices();
  const analysis = new Analysis(profile);
  const level = choices.of([undefined, choices.of(analysis.levelIds)]);
  if (choices.below(4) === 0) return choices.of(exporters).write(analysis, { write() {} }, { level });
  const report = choices.of([reports[0], choices.of(reports)]);
  return report.render(analysis, { level, format: choices.of(report.formats), terminal: plainText });
}

async function readRecording(path: string, choices: Choices) {
  const dictionaries = choices.below(3) === 0 ? [exampleDictionary()] : [];
  const profile = await openProfile(path, { plugins: await loadPlugins(), dictionaries });
  try {
    await show(profile, choices);
  } finally {
    profile.close();
  }
}

function readSymbolFile(path: string, choices: Choices) {
  const recording = join(dirname(path), 'perf.data');
  writeFileSync(recording, seeds.perfData()[0]);
  return readRecording(choices.of([path, recording, recording]), choices);
}

async function readDictionary(path: string, choices: Choices) {
  await show(seeds.exampleProfile(await loadDictionary(path)), choices);
}

async function readTable(path: string) {
  const { folderCatalog } = await import('../../reference-engine/data/index.js');
  const table = await (await folderCatalog(dirname(path))).table(basename(path).split('.')[0]);
  await table.load(table.columns.filter(({ type }) => type.kind !== 'unsupported').map(({ name }) => name));
}

function recording(mutate: Mutation, ownSeeds: Target['seeds']): Target {
  return { file: 'recording', seeds: ownSeeds, mutate, read: readRecording };
}

let tpch;

export const targets: Record<string, Target> = {
  'dictionary-json': {
    file: 'dictionary.json',
    seeds: () => [JSON.stringify(exampleDictionary())],
    mutate: mutateJson,
    read: readDictionary,
  },
  'dictionary-binary': {
    file: 'dictionary.tpdict',
    seeds: () => [Buffer.from(encodeDictionary(exampleDictionary()))],
    mutate: mutateBytes,
    read: readDictionary,
  },
  tprof: recording(mutateTprof, async () => [await seeds.tprof()]),
  'perf-data': recording(mutateBytes, () => [...seeds.perfData(), ...seeds.corpus('perf-data')]),
  'perf-script': recording(mutateText, () => [seeds.perfScript, ...seeds.corpus('perf-script')]),
  folded: recording(mutateText, () => ['main;scan_next 12\nmain;hash_insert_[j] 3\n', ...seeds.corpus('folded')]),
  gzip: recording(mutateBytes, () => [gzipSync(seeds.perfScript.repeat(50))]),
  zstd: recording(mutateBytes, () => [zstdOf(Buffer.from(seeds.perfScript.repeat(50)))]),
  zip: recording(mutateBytes, () => [zipOf({ 'run.txt': seeds.perfScript.repeat(50) })]),
  'chrome-trace': recording(mutateJson, () => [JSON.stringify(viewerFiles.trace)]),
  speedscope: recording(mutateJson, () => [JSON.stringify(viewerFiles.speedscope)]),
  firefox: recording(mutateJson, () =>
    [viewerFiles.firefox, viewerFiles.newFirefox].map((each) => JSON.stringify(each)),
  ),
  jfr: recording(mutateBytes, () => [seeds.jfr(), ...seeds.corpus('jfr', 600_000)]),
  tpspark: recording(mutateAgentStream, () => [seeds.spark()]),
  tpflink: recording(mutateAgentStream, () => [
    readFileSync(projectPath('test/release/fixtures/version-2/run.tpflink')),
  ]),
  pprof: recording(mutateBytes, async () => [await seeds.pprof(), ...seeds.corpus('pprof')]),
  cpuprofile: recording(mutateJson, () => [seeds.cpuProfile, ...seeds.corpus('cpuprofile')]),
  jitdump: { file: 'jit-10.dump', seeds: seeds.jitdumps, mutate: mutateBytes, read: readSymbolFile },
  'perf-map': {
    file: 'perf-10.map',
    seeds: () => ['1000 100 scan_next\n0x1080 0X10 JS:*f q.js:1:2\n', ...seeds.corpus('perf-map')],
    mutate: mutateText,
    read: readSymbolFile,
  },
  elf: {
    file: 'binary',
    seeds: symbols.binaries,
    mutate: symbols.mutateSections(/sym|str|note|plt|link/),
    read: symbols.readElf,
  },
  dwarf: {
    file: 'binary',
    seeds: () => symbols.binaries().slice(0, 2),
    mutate: symbols.mutateSections(/debug/),
    read: symbols.readDwarf,
  },
  kallsyms: { file: 'kallsyms', seeds: () => [symbols.kallsyms], mutate: mutateText, read: symbols.readKallsyms },
  'mangled-name': { file: 'name', seeds: () => symbols.mangledNames, mutate: mutateBytes, read: symbols.readName },
  regions: {
    file: 'Query.java',
    seeds: () => [seeds.regions],
    mutate: mutateText,
    async read(path) {
      const { dictionaryFromRegions } = await import('../../adapters/runtimes/jvm/index.js');
      return dictionaryFromRegions([{ className: 'Query', source: readFileSync(path, 'utf8') }]);
    },
  },
  csv: { file: 'table.csv', seeds: () => [seeds.csv], mutate: mutateText, read: readTable },
  tbl: { file: 'lineitem.tbl', seeds: () => [seeds.tbl.repeat(3)], mutate: mutateText, read: readTable },
  parquet: { file: 'table.parquet', seeds: seeds.parquet, mutate: mutateBytes, read: readTable },
  udf: { file: 'udf.js', seeds: () => udfs, mutate: mutateFunction, read: compileUdf },
  predicate: { file: 'where.js', seeds: () => predicates, mutate: mutateFunction, read: compilePredicate },
  sql: {
    file: 'query.sql',
    async seeds() {
      const { tpchQuery, tpchQueryCount } = await import('../../reference-engine/sql/index.js');
      return Array.from({ length: tpchQueryCount }, (_, index) => tpchQuery(index + 1));
    },
    mutate: mutateText,
    async read(path) {
      const { planQuery } = await import('../../reference-engine/sql/index.js');
      tpch ??= (await import('../../reference-engine/data/index.js')).tpchCatalog(0.001);
      return planQuery(readFileSync(path, 'utf8'), tpch);
    },
  },
};
