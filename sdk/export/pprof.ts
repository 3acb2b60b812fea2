import { gzipSync } from 'node:zlib';
import protobuf from 'protobufjs';
import type { Analysis } from '../attribution/analysis.js';
import { StringTable } from '../collections/string-table.js';
import { TupleTable } from '../collections/tuple-table.js';
import { packageFile } from '../files/package-files.js';
import type { ExportRequest, ExportSink } from '../plugins/outputs.js';
import type { SamplePart } from '../reports/breakdown/sample-parts.js';
import { ownerNamer } from '../reports/component-names.js';
import { describesLabels } from '../samples/label-levels.js';
import { printable } from '../text/terminal.js';
import { pieces } from './pieces.js';
import { sumStacks } from './stack-sums.js';

export async function writePprof(analysis: Analysis, sink: ExportSink, { level }: ExportRequest): Promise<void> {
  const { dictionaries, tables } = analysis.profile;
  const byLevels = dictionaries.filter(describesLabels).flatMap(({ levels }) => levels.map(({ id }) => id));
  const { sites, sums } = await sumStacks(analysis, { level, lines: true, byThread: true, byLevels });
  const type = protobuf.loadSync(packageFile('schemas/pprof.proto')).lookupType('perftools.profiles.Profile');
  const table = new StringTable();
  // pprof prints names as they are.
  const text = (value = ''): number => table.intern(printable(value));
  text();

  const { frames, levels } = sites;
  const namers = levels.map((level) => ownerNamer(level));
  const threadLevel = levels.findIndex(({ id }) => id === 'thread' && analysis.isBuiltIn(id));
  const chosen = levels.findIndex(({ id }) => id === (level ?? analysis.defaultLevel) && !analysis.isBuiltIn(id));
  const labelLevels = byLevels.map((own) => levels.findIndex(({ id }) => id === own));
  const labelled = [...new Set([chosen, threadLevel, ...labelLevels])].filter((at) => at >= 0);
  const labelsOf = (site: number, part: SamplePart): { key: number; str: number }[] => {
    const labels = labelled.flatMap((at) => {
      const owner = sites.owner(site, part, at);
      // A sample that came without a label goes without it.
      return typeof owner !== 'number' && labelLevels.includes(at) ? [] : [[levels[at].id, namers[at](owner)]];
    });
    const { host } = tables.threads[sites.thread(site)];
    if (host !== undefined) labels.push(['host', host]);
    return labels.map(([key, value]) => ({ key: text(key), str: text(value) }));
  };
  const used = new Set<number>();
  const encoded = [...pieces(sums)].map((piece) => {
    const sample = piece.map(({ frame, site, part, samples, weight }) => ({
      locationId: frames.path(frame).map((label) => (used.add(label), label + 1)),
      value: [samples, weight],
      label: labelsOf(site, part),
    }));
    return type.encode({ sample }).finish();
  });

  const functions = new TupleTable(2);
  const location = [...used].map((label) => {
    const { name, file, line } = frames.labels[label];
    return { id: label + 1, mappingId: 1, line: [{ functionId: functions.pair(text(name), text(file)) + 1, line }] };
  });
  const { name = 'events', unit = 'count' } = analysis.profile.tables.events[analysis.event] ?? {};
  const periodType = { type: text(name === 'samples' ? 'events' : name), unit: text(unit) };
  const [samples, weight] = sums.reduce(([count, total], sum) => [count + sum.samples, total + sum.weight], [0, 0]);
  const sampleType = [{ type: text('samples'), unit: text('count') }, periodType];
  const rest = {
    sampleType,
    defaultSampleType: sampleType[weight > 0 ? 1 : 0].type,
    periodType,
    period: Math.round(weight / (samples || 1)),
    // All frames have their names, so pprof must not look for a binary.
    mapping: [{ id: 1, hasFunctions: true, hasFilenames: true, hasLineNumbers: true, hasInlineFrames: true }],
    location,
    function: Array.from({ length: functions.length }, (_, id) => ({
      id: id + 1,
      name: functions.at(id, 0),
      filename: functions.at(id, 1),
    })),
    comment: analysis.warnings.map((warning) => text(warning)),
    stringTable: table.strings,
  };
  // Messages written one after the other read as one.
  await sink.write(gzipSync(Buffer.concat([type.encode(rest).finish(), ...encoded])));
}
