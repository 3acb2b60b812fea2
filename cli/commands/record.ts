import { InvalidArgumentError, Option, type Command } from 'commander';
import { resolve } from 'node:path';
import { UsageError } from '../../sdk/errors.js';
import type { SamplingRequest } from '../../sdk/index.js';
import { withAdapters } from '../../sdk/plugins/adapters.js';
import { duration, inputFiles, pluginOption, positiveInteger, positiveNumber } from '../options.js';
import { checkRecordingPath } from '../output-paths.js';

interface Flags extends SamplingRequest {
  output?: string;
  engine?: string;
  pid?: number;
  duration?: number;
  rollSize?: number;
  rollTime?: number;
  keep?: number;
  set?: Record<string, string>;
  plugin?: string[];
  printConf?: boolean;
}

const adapters = await withAdapters();
const samplerNames = adapters.flatMap(({ samplers = [] }) => samplers.map(({ name }) => name));
const engineNames = adapters.flatMap(({ recorders = [] }) => recorders.map(({ name }) => name));

function seconds(text: string): number {
  if (duration(text) < 1e8) throw new InvalidArgumentError('Give a time of at least 100ms.');
  return duration(text) / 1e9;
}

function bytes(text: string): number {
  const [, number, prefix] = /^(\d+\.?\d*) *([kmg])i?b?$/i.exec(text) ?? [];
  if (!(Number(number) > 0)) throw new InvalidArgumentError('Give a size with its unit (K, M or G), such as 100M.');
  return Number(number) * 1024 ** ('kmg'.indexOf(prefix.toLowerCase()) + 1);
}

function setting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Give NAME=VALUE.');
  return { ...earlier, [name]: value };
}

async function printConf(flags: Flags): Promise<void> {
  const plugins = await withAdapters(await (await import('../plugins.js')).loadPlugins(flags.plugin));
  const able = plugins.flatMap(({ recorders = [] }) => recorders.filter((recorder) => recorder.printConf));
  const recorder = able.find(({ name }) => name === flags.engine);
  if (!recorder) throw new UsageError(`--print-conf needs --engine ${able.map(({ name }) => name).join(' or ')}.`);
  const folder = resolve(flags.output ?? 'run');
  process.stdout.write(await recorder.printConf!({ ...flags, settings: flags.set, folder }));
}

async function recordCommand(command: string[], flags: Flags): Promise<void> {
  if (flags.printConf) return printConf(flags);
  const { rollSize, rollTime, keep } = flags;
  const rolling =
    (rollSize ?? rollTime ?? keep) === undefined ? undefined : { size: rollSize, seconds: rollTime, keep };
  const output = flags.output ?? (rolling ? 'run' : 'run.tprof');
  checkRecordingPath(output, [...command, ...inputFiles(flags)]);
  const { recordAndTell } = await import('../recording.js');
  const options = { ...flags, command, output, rolling, seconds: flags.duration, settings: flags.set };
  const { status, failed } = await recordAndTell(options, flags.plugin);
  process.exitCode = status || Number(failed);
}

export function define(command: Command): void {
  command
    .description('Sample a command or a running process, with its threads and children, and collect its dictionaries')
    .usage('[options] -- <command...>\n       tailorprof record [options] --pid <pid>')
    .argument('[command...]', 'the program and its arguments')
    .passThroughOptions()
    .option('-o, --output <file>', 'the .tprof to write (default: run.tprof), or the folder for rolling files')
    .option('--engine <name>', `what is recorded: ${engineNames.join(', ')}, or a plug-in's recorder`)
    .option('--pid <pid>', 'attach to this running process, until Ctrl-C or its end', positiveInteger)
    .option('--duration <time>', 'stop sampling after this long, such as 30s', seconds)
    .addOption(
      new Option('--sampler <sampler>', 'how to take samples').choices(['auto', ...samplerNames]).default('auto'),
    )
    .option('--frequency <hz>', 'samples a second per thread (default: 1000, or 700000 for poll)', positiveNumber)
    .option('-e, --event <event>', 'what to sample, such as page-faults; doctor lists them')
    .option('--registers <names>', 'keep these too, such as r14,r15, for a dictionary given later', (text) =>
      text.toLowerCase().split(','),
    )
    .option('--no-stacks', 'record no callers')
    .option('--roll-size <size>', 'begin a new file at about this size, such as 100M', bytes)
    .option('--roll-time <time>', 'begin a new file after this long, such as 10min', seconds)
    .option('--keep <count>', 'keep only this many finished files, the newest', positiveInteger)
    .option('--set <name=value>', "a setting of the engine's recorder (repeatable)", setting)
    .option('--print-conf', "record nothing, and print the settings for the engine's servers to write to the folder -o")
    .addOption(pluginOption())
    .addHelpText(
      'after',
      "\nThe exit status is the command's. It finds the folder for its dictionaries in TAILORPROF_DICTIONARIES.\n" +
        '\nExample:\n  tailorprof record -o run.tprof -- ./engine && tailorprof report run.tprof',
    )
    .action(recordCommand);
}
