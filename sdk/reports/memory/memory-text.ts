import type { Terminal } from '../../plugins/outputs.js';
import { formatBytes, formatCount, formatEstimate } from '../../text/numbers.js';
import { styled, wrap } from '../../text/terminal.js';
import { summaryLines } from '../summary.js';
import { timeAxis } from '../timeline/time-axis.js';
import type { AccessShare, MemoryReport, RegionAccesses } from './memory.js';

const plotsOf = { components: 8, regions: 3 };
const plotRows = 5;
/** Of a component's accesses. */
const leastPlotted = 0.02;

/** A Braille character is a grid of two dots by four. These are its bits, row by row. */
const dots = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];

function plot({ points, size }: RegionAccesses, from: number, until: number, columns: number): string[] {
  const rows = Array.from({ length: plotRows }, () => new Array<number>(columns).fill(0));
  const place = (part: number, count: number): number => Math.max(0, Math.min(count - 1, Math.floor(part * count)));
  for (const [time, offset] of points) {
    const x = place((time - from) / (until - from), 2 * columns);
    const y = 4 * plotRows - 1 - place(offset / size, 4 * plotRows);
    rows[y >> 2][x >> 1] |= dots[2 * (y & 3) + (x & 1)];
  }
  return rows.map((row) =>
    `  │${row.map((bits) => (bits ? String.fromCharCode(0x2800 + bits) : ' ')).join('')}`.trimEnd(),
  );
}

export function memoryText(report: MemoryReport, terminal: Terminal): string {
  const { components, accesses, timed } = report;
  const lines = summaryLines(report, terminal);
  if (accesses === 0) return lines.join('\n');
  const times = components.flatMap(({ regions }) => regions.flatMap(({ points }) => points.map(([time]) => time)));
  const from = times.reduce((least, time) => Math.min(least, time), Infinity);
  const until = times.reduce((most, time) => Math.max(most, time), from) + 1;
  const columns = Math.max(8, Math.min(100, terminal.width) - 4);
  const figures = (part: AccessShare): string => `${formatCount(part.samples)} accesses, ${formatEstimate(part)}`;
  const say = (text: string, indent = ''): string[] =>
    wrap(text, terminal.width - indent.length).map((line) => indent + line);

  lines.push(
    ...say(
      `${formatCount(accesses)} samples have an address. Each plot is a region: addresses rise, and ${timed ? 'time runs' : 'samples run'} to the right.`,
    ),
  );
  for (const component of components.slice(0, plotsOf.components)) {
    const title = `${component.label}: ${figures(component)}`;
    lines.push('', ...say(title).map((line) => styled(line, 'bold', terminal)));
    const notable = component.regions.filter(
      ({ samples }, rank) => rank === 0 || samples >= leastPlotted * component.samples,
    );
    for (const region of notable.slice(0, plotsOf.regions)) {
      lines.push(...say(`${region.name} (${formatBytes(region.size)}): ${figures(region)}`, '  '));
      lines.push(...plot(region, from, until, columns));
    }
    if (timed) lines.push(...timeAxis(from, until, columns).map((line) => styled(`   ${line}`, 'dim', terminal)));
  }
  lines.push('', ...say('The busiest components and regions are drawn. JSON and CSV have them all.'));
  return `${lines.join('\n')}\n`;
}
