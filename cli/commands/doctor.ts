import type { Command } from 'commander';
import type { Availability } from '../../native/samplers/availability.js';
import type { Finding, Recorder } from '../../sdk/index.js';
import { jsonText, wrap } from '../../sdk/text/terminal.js';
import { formatOption, pluginOption } from '../options.js';
import { terminal, writeResult } from '../output.js';

const indent = ' '.repeat(22);

function section(title: string, findings: readonly Finding[]): string[] {
  const width = Math.max(20, terminal().width - indent.length);
  const rows = findings.flatMap(({ name, works, description, reason, remedy }, index) => {
    const next = findings[index + 1];
    // Neighbours with one cause share one explanation. A remedy stays on one line, to be copied.
    const explains = !works && (next?.reason !== reason || next?.remedy !== remedy);
    const why = reason === undefined ? [] : wrap(`Why not: ${reason.replace(/\.$/, '')}.`, width);
    const explanation = explains ? [...why, ...(remedy === undefined ? [] : [`To enable: ${remedy}`])] : [];
    return [
      `  ${name.padEnd(14)} ${works ? 'yes' : 'no '}  ${description}`,
      ...explanation.map((line) => indent + line),
    ];
  });
  return [title, ...rows, ''];
}

interface RecorderFindings {
  name: string;
  description: string;
  needs: readonly Finding[];
}

async function ask(recorder: Recorder): Promise<RecorderFindings> {
  const { name, description } = recorder;
  try {
    return { name, description, needs: (await recorder.check?.()) ?? [] };
  } catch (error) {
    const reason = String((error as Error)?.message ?? error);
    return {
      name,
      description,
      needs: [{ name: 'check', description: "the recorder's own check", works: false, reason }],
    };
  }
}

function describe({ auto, samplers, events, features }: Availability, recorders: RecorderFindings[]): string {
  return [
    ...section('Samplers (--sampler)', samplers),
    ...section('Events (--event)', events),
    ...section('Features', features),
    ...recorders.flatMap(({ name, description, needs }) => section(`--engine ${name}: ${description}`, needs)),
    auto ? `By default, the ${auto.sampler} sampler takes ${auto.event}.\n` : 'No sampler works here.\n',
  ].join('\n');
}

async function doctor({ format, plugin }: { format: string; plugin?: string[] }): Promise<void> {
  const [{ checkAvailability }, { loadPlugins }] = await Promise.all([
    import('../../native/samplers/availability.js'),
    import('../plugins.js'),
  ]);
  const availability = checkAvailability();
  const recorders = await Promise.all((await loadPlugins(plugin)).flatMap(({ recorders = [] }) => recorders.map(ask)));
  await writeResult(format === 'json' ? jsonText({ ...availability, recorders }) : describe(availability, recorders));
}

export function define(command: Command): void {
  command
    .description('Say which samplers, events and engines work here, and how to enable the others')
    .addOption(formatOption(['text', 'json']))
    .addOption(pluginOption())
    .addHelpText('after', '\nExample:\n  tailorprof doctor')
    .action(doctor);
}
