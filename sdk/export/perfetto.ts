import protobuf from 'protobufjs';
import type { Analysis } from '../attribution/analysis.js';
import type { Owner } from '../attribution/components.js';
import type { AttributedBatch } from '../attribution/levels.js';
import { InputError } from '../errors.js';
import { packageFile } from '../files/package-files.js';
import type { ExportRequest, ExportSink } from '../plugins/outputs.js';
import { ownerLabeller } from '../reports/component-names.js';
import { Sites } from '../reports/breakdown/sites.js';
import { Activity } from '../reports/timeline/activity.js';
import { threadsMeasured } from '../samples/event-kind.js';
import { eventSoFar, warnOfOmissions } from './chosen-event.js';
import { PerfettoThreads } from './perfetto-threads.js';
import { pieces } from './pieces.js';
import { Dealer } from './whole-samples.js';

const flags = { startsAfresh: 1, needsInterned: 2 };
const modes = { kernel: 1, user: 2 };
const counterEvent = 4;
const mostCounters = 64;
const mostStretches = 2000;
/** Every sample is a packet, so a row that stands for more than this is a total rather than a moment. */
const mostRepeats = 1_000_000;

type Packet = Record<string, unknown>;

/** Turns samples into packets. Each stack is described before its first use. */
class SampleWriter {
  samples = 0;
  private readonly sites: Sites;
  private readonly dealer = new Dealer();
  private readonly described = { stacks: new Set<number>(), labels: new Set<number>() };
  readonly threads: PerfettoThreads;

  constructor(
    private readonly analysis: Analysis,
    level: string | undefined,
  ) {
    this.sites = new Sites(analysis, { level });
    this.threads = new PerfettoThreads(analysis.profile.tables.threads);
  }

  *packets(batch: AttributedBatch, event: number): Generator<Packet[]> {
    const { locations } = this.analysis.profile.tables;
    const ids = this.sites.identify(batch);
    let packets: Packet[] = [];
    for (let row = 0; row < batch.length; row++) {
      if (batch.event[row] !== event) continue;
      const count = batch.count?.[row] ?? 1;
      if (count > mostRepeats)
        throw new InputError(`One entry stands for ${count} samples, too many for Perfetto. Export pprof.`);
      const { pid, tid } = this.threads.idsOf(batch.thread[row]);
      this.dealer.deal(this.sites.parts(ids[row]), count, (part, samples) => {
        const frame = this.sites.frame(ids[row], part);
        if (!this.described.stacks.has(frame)) packets.push(this.describe(frame));
        const cpuMode = locations[batch.location[row]].kernel ? modes.kernel : modes.user;
        const packet = {
          timestamp: timestampOf(batch.time![row]),
          sequenceFlags: flags.needsInterned,
          perfSample: { pid, tid, cpuMode, callstackIid: frame + 1 },
        };
        for (let copy = 0; copy < samples; copy++) packets.push(packet);
        this.samples += samples;
      });
      if (packets.length < 4096) continue;
      yield packets;
      packets = [];
    }
    yield packets;
  }

  private describe(frame: number): Packet {
    const { frames } = this.sites;
    const path = frames.path(frame).reverse();
    const fresh = [...new Set(path)].filter((label) => !this.described.labels.has(label));
    this.described.stacks.add(frame);
    for (const label of fresh) this.described.labels.add(label);
    return {
      sequenceFlags: flags.needsInterned,
      internedData: {
        functionNames: fresh.map((label) => ({ iid: label + 1, str: Buffer.from(frames.labels[label].name) })),
        frames: fresh.map((label) => ({ iid: label + 1, functionNameId: label + 1, mappingId: 1, relPc: label + 1 })),
        callstacks: [{ iid: frame + 1, frameIds: path.map((label) => label + 1) }],
      },
    };
  }
}

function timestampOf(time: number): number {
  return Math.max(0, Math.round(time));
}

function opening(analysis: Analysis, event: number): Packet {
  const timebase = { name: analysis.profile.tables.events[event]?.name, frequency: analysis.profile.facts.frequency };
  return {
    sequenceFlags: flags.startsAfresh,
    tracePacketDefaults: { perfSampleDefaults: { timebase } },
    internedData: {
      mappingPaths: [{ iid: 1, str: Buffer.from('profile') }],
      mappings: [{ iid: 1, pathStringIds: [1] }],
    },
  };
}

/** A counter for each of the busiest components, below one track with the id `group`. */
function counters(analysis: Analysis, activity: Activity, event: number, group: number): Packet[] {
  const stretches = activity.stretches(event, mostStretches);
  const totals = new Map<Owner, number>();
  for (const { owners } of stretches) {
    for (const [owner, { weight }] of owners) totals.set(owner, (totals.get(owner) ?? 0) + weight);
  }
  const { name, unit } = analysis.profile.tables.events[event];
  const threads = threadsMeasured(analysis.profile.tables.events[event]);
  const counter = { unitName: threads ?? `${unit ?? name} a second`, yAxisShareKey: 'activity' };
  const label = ownerLabeller(analysis, activity.level);
  const busiest = [...totals].sort((a, b) => b[1] - a[1]).slice(0, mostCounters);
  const tracks = busiest.flatMap(([owner], index) => {
    const trackUuid = group + 1 + index;
    const point = (time: number, doubleCounterValue: number): Packet => ({
      timestamp: timestampOf(time),
      trackEvent: { type: counterEvent, trackUuid, doubleCounterValue },
    });
    const points = stretches.map(({ from, until, owners }) => {
      const rate = (owners.get(owner)?.weight ?? 0) / (until - from);
      return point(from, threads ? rate : rate * 1e9);
    });
    const trackDescriptor = { uuid: trackUuid, parentUuid: group, name: label(owner), counter };
    return [{ trackDescriptor }, ...points, point(stretches.at(-1)!.until, 0)];
  });
  return [{ trackDescriptor: { uuid: group, name: `Activity by ${activity.level.id}` } }, ...tracks];
}

export async function writePerfetto(analysis: Analysis, sink: ExportSink, { level }: ExportRequest): Promise<void> {
  const type = protobuf.loadSync(packageFile('schemas/perfetto.proto')).lookupType('perfetto.protos.Trace');
  const write = async (packets: Packet[]): Promise<void> => {
    for (const packet of packets) packet.trustedPacketSequenceId = 1;
    for (const packet of pieces(packets, 8192)) await sink.write(type.encode({ packet }).finish());
  };
  const writer = new SampleWriter(analysis, level);
  const activity = new Activity(analysis, analysis.level(level ?? analysis.defaultLevel));
  let event = -1;
  for await (const batch of analysis.batches()) {
    if (!batch.time) {
      throw new InputError(
        'The recording has no times, and a Perfetto trace needs them. Export pprof, folded or speedscope.',
      );
    }
    if (event < 0 && batch.length > 0 && (event = eventSoFar(analysis)) >= 0) await write([opening(analysis, event)]);
    activity.add(batch);
    for (const packets of writer.packets(batch, event)) await write(packets);
  }
  if (event < 0) await write([opening(analysis, (event = analysis.event))]);
  warnOfOmissions(analysis, event, writer.samples);
  const tracks = writer.threads.tracks();
  await write(tracks.map((track, index) => ({ trackDescriptor: { uuid: index + 1, ...track } })));
  if (writer.samples > 0) await write(counters(analysis, activity, event, tracks.length + 1));
}
