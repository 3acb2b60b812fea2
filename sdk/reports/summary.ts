import type { Analysis } from '../attribution/analysis.js';
import { namelessWarnings } from './nameless-code.js';
import { otherKinds, type OtherKind, type ProfileComponent } from '../attribution/components.js';
import { builtInLevelIds } from '../attribution/levels.js';
import type { Attributes } from '../dictionary/dictionary.js';
import type { Terminal } from '../plugins/outputs.js';
import { eventKind } from '../samples/event-kind.js';
import { whyNoSamples } from '../samples/no-samples.js';
import type { EventKind } from '../samples/profile.js';
import type { CsvCell } from '../text/csv.js';
import { counted, formatAmount, formatCount, formatInterval, formatShare } from '../text/numbers.js';
import { styled, wrap, type Style } from '../text/terminal.js';
import type { Paragraph, TextColumn, TextRow } from '../text/text-table.js';
import { dictionaryLabel } from './component-names.js';
import { fewSamplesText, findUnseen, mostlyWaiting, unseenText, waitingText, type Unseen } from './coverage.js';
import { describeJoined, type JoinedShare } from './joined.js';
import type { Portion, Tally, Totals } from './tally.js';

/** What every view of a level says beside its components. */
export interface Summary {
  level: string;
  event: string | null;
  samples: number;
  /** The sum of the periods, in `unit` if the event has one. */
  weight: number;
  unit?: string;
  /** What the event measures. */
  eventKind?: EventKind;
  /** Samples that no component owns. */
  other: Record<OtherKind, number>;
  otherShares: Record<OtherKind, Portion>;
  lost: number;
  sampler?: string;
  frequency?: number;
  /** Present if skid correction was applied: the samples that it moved, and those that it could not decide. */
  skid?: { moved: number; uncertain: number };
  /** All events of the recording. The report is about `event` alone. */
  events: { name: string; samples: number }[];
  /** Present if the system billed clearly more CPU time than the samples cover. */
  unseen?: Unseen;
  /** What the largest parts of the unattributed samples are in, as text. Present if they are more than any component's. */
  unattributedCode?: string;
  /** Present if polling could not tell some components apart. Their own intervals then reach over their groups. */
  joined?: JoinedShare[];
  /** What the shares above do not show, as sentences. */
  notes: string[];
  warnings: string[];
}

export interface ComponentShare extends Portion {
  id: string;
  name: string;
  kind?: string;
  /** Which dictionary it is from, if there are several. */
  dictionary?: string;
  /** What the user calls that dictionary's plan, if it has a description. */
  description?: string;
  /** Where runs are merged: how many of them have it. */
  runs?: number;
  attributes?: Attributes;
}

export function summarise(analysis: Analysis, tally: Tally, totals: Totals): Summary {
  const { tables, facts } = analysis.profile;
  const event = tables.events[totals.event];
  const byKind = <Value>(value: (kind: OtherKind) => Value): Record<OtherKind, Value> =>
    Object.fromEntries(otherKinds.map((kind) => [kind, value(kind)])) as Record<OtherKind, Value>;
  const unseen = findUnseen(analysis, tally);
  const waiting = mostlyWaiting(analysis, tally);
  const notes = [...(unseen ? [unseenText(unseen)] : []), ...(waiting ? [waitingText(analysis, waiting)] : [])];
  const advice =
    totals.samples === 0 && notes.length === 0
      ? whyNoSamples(analysis.profile)
      : fewSamplesText(totals.samples, notes.length > 0);
  if (advice) analysis.warn(advice);
  for (const warning of namelessWarnings(tally, totals.event)) analysis.warn(warning);
  const { weight: unowned } = totals.other.unattributed;
  const isLargest = unowned > 0 && [...totals.components.values()].every(({ weight }) => weight <= unowned);
  return {
    level: totals.level.id,
    event: event?.name ?? null,
    samples: totals.samples,
    weight: totals.weight,
    unit: event?.unit,
    eventKind: event && eventKind(event),
    other: byKind((kind) => totals.other[kind].samples),
    otherShares: byKind((kind) => totals.portion(totals.other[kind])),
    lost: facts.lost,
    sampler: facts.sampler,
    frequency: facts.frequency,
    skid: totals.samples > 0 && analysis.correctsSkid(totals.level.id, totals.event) ? totals.skid : undefined,
    events: tally.samplesByEvent().map((samples, index) => ({ name: tables.events[index].name, samples })),
    unseen,
    unattributedCode: isLargest ? tally.unowned?.describe(totals.event) : undefined,
    ...(totals.joined.length > 0 && { joined: totals.joined.map((each) => describeJoined(analysis, totals, each)) }),
    notes,
    warnings: analysis.warnings,
  };
}

export function describeComponent(analysis: Analysis, component: ProfileComponent, portion: Portion): ComponentShare {
  const { id, name, kind, attributes, dictionary, runs } = component;
  const { description } = analysis.profile.dictionaries[dictionary ?? -1] ?? {};
  const added = { ...(description !== undefined && { description }), ...(runs !== undefined && { runs }) };
  return { id, name, kind, dictionary: dictionaryLabel(analysis, dictionary), ...added, ...portion, attributes };
}

/** What text calls a component's dictionary. Empty if there is only one. */
export function planTitle({ dictionary = '', description, runs }: ComponentShare): string {
  return dictionary !== '' && description !== undefined && runs === undefined
    ? `${dictionary}: ${description}`
    : dictionary;
}

/** The lines above a text report. */
export function summaryLines(summary: Summary, terminal: Terminal, subject = `By ${summary.level}`): string[] {
  const { event, samples, weight, unit, sampler, frequency, lost, skid, events } = summary;
  const amount = formatAmount(weight, unit);
  const source = [sampler, frequency && `${formatCount(frequency)} Hz`, `${formatCount(lost)} lost`].filter(Boolean);
  const notes: string[] = [];
  if (skid)
    notes.push(
      `Skid correction moved ${counted(skid.moved, 'sample')} and left ${formatCount(skid.uncertain)} uncertain.`,
    );
  const others = events.filter(({ name, samples }) => name !== event && samples > 0);
  if (others.length > 0) {
    notes.push(
      `Other events (--event): ${others.map(({ name, samples }) => `${name} (${formatCount(samples)})`).join(', ')}.`,
    );
  }
  const title = `${subject}: ${counted(samples, 'sample')}${event === null ? '' : ` of ${event}`}${amount ? ` (${amount})` : ''}; ${source.join(', ')}`;
  const lines = (text: string, style?: Style): string[] =>
    wrap(text, terminal.width).map((line) => styled(line, style, terminal));
  return [
    ...lines(title, 'bold'),
    ...notes.flatMap((note) => lines(note, 'dim')),
    ...summary.notes.flatMap((note) => lines(note)),
    '',
  ];
}

/** The line below a report of the time of an engine's components, whose work overlaps in the processor. */
export function shareCaveat({ samples, unit, level }: Summary, terminal: Terminal): string[] {
  if (samples === 0 || unit === 'bytes' || builtInLevelIds.includes(level)) return [];
  const text = 'A share is where time went, not what removing it would save. Ranges cover chance alone.';
  return ['', ...wrap(text, terminal.width).map((line) => styled(line, 'dim', terminal))];
}

export const portionColumns: readonly TextColumn[] = [
  { title: 'share', numeric: true },
  { title: '95% range', numeric: true, style: 'dim', importance: 6 },
  { title: 'samples', numeric: true, importance: 5 },
];

export function portionCells({ share, interval, samples }: Portion): string[] {
  return [formatShare(share), formatInterval(interval), formatCount(samples)];
}

export function heat(share: number): Style | undefined {
  return share >= 0.3 ? 'hot' : share >= 0.1 ? 'warm' : undefined;
}

function otherRow(kind: OtherKind, portion: Portion, gap: number): TextRow {
  return { cells: [...portionCells(portion), ...Array(gap).fill(''), `(${kind})`], style: 'dim' };
}

/** Rows for the samples that no component owns. `gap` columns lie between the portion and the name. */
export function otherRows({ otherShares }: Summary, gap = 0, withoutUnattributed = false): TextRow[] {
  return otherKinds
    .filter((kind) => otherShares[kind].samples > 0 && !(withoutUnattributed && kind === 'unattributed'))
    .map((kind) => otherRow(kind, otherShares[kind], gap));
}

/** Whether the unattributed samples are more than any component's, and so must stand first. */
export function unattributedLeads({ otherShares: { unattributed } }: Summary, components: readonly Portion[]): boolean {
  return unattributed.samples > 0 && components.every(({ share }) => share <= unattributed.share);
}

export function unattributedRows({ otherShares, unattributedCode }: Summary, gap: number): (TextRow | Paragraph)[] {
  const row = {
    ...otherRow('unattributed', otherShares.unattributed, gap),
    style: heat(otherShares.unattributed.share),
  };
  const text = `That is ${unattributedCode}. For more: --level symbol --component unattributed`;
  return unattributedCode === undefined ? [row] : [row, { text, style: 'dim', indent: 4 }];
}

export const csvHeader: readonly string[] = [
  'id',
  'name',
  'kind',
  'dictionary',
  'samples',
  'weight',
  'share',
  'low',
  'high',
];

export function csvCells({ id, name, kind, dictionary, samples, weight, share, interval }: ComponentShare): CsvCell[] {
  return [id, name, kind, dictionary, samples, weight, share, ...interval];
}

export function otherCsvRows({ otherShares }: Summary, width: number = csvHeader.length): CsvCell[][] {
  return otherKinds.map((kind) => {
    const cells = csvCells({ id: '', name: `(${kind})`, kind: 'other', ...otherShares[kind] });
    return Array.from({ length: width }, (_, column) => cells[column]);
  });
}

/** The text of an attribute that reports show, if it is there and simple. */
export function attributeText({ attributes }: { attributes?: Attributes }, name: string): string {
  const value = attributes?.[name];
  if (typeof value === 'number') return formatCount(value);
  return typeof value === 'string' ? value : '';
}
