// Runs the benchmarks named on the command line, or all. With --write, it puts their figures into docs/figures.md.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { writeWholeFile } from '../sdk/files/output-file.js';
import { packageFile } from '../sdk/files/package-files.js';
import { didYouMean } from '../sdk/text/near-matches.js';
import type { Benchmark, Figure } from './benchmark.js';

const page = packageFile('docs/figures.md');
const aboutTargets = `It prints each figure
beside its target. Published figures are from [the work that tailorprof follows](concepts.md#where-the-ideas-come-from):
Stuart for Spark, Kersten and others for the back ends, and Beischl and others for the rest.
`;

function withUnit(value: number, unit: string): string {
  const text =
    Math.abs(value) >= 1000 ? Math.round(value).toLocaleString('en-US') : String(Number(value.toPrecision(3)));
  return ['%', '×', ''].includes(unit) ? text + unit : `${text} ${unit}`;
}

function verdict({ value, unit, atMost, atLeast }: Figure): string {
  const targets = [
    atLeast !== undefined && `≥ ${withUnit(atLeast, unit)}`,
    atMost !== undefined && `≤ ${withUnit(atMost, unit)}`,
  ];
  const target = targets.filter(Boolean).join(', ');
  const isMet = value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity);
  return target && `${target}: ${isMet ? 'met' : 'MISSED'}`;
}

/** The ticks that the machine has worked so far, and those that a hypervisor has taken from it. Zeros outside Linux. */
function cpuTicks(): { busy: number; stolen: number } {
  const line = existsSync('/proc/stat') ? readFileSync('/proc/stat', 'utf8').split('\n')[0] : '';
  const [user = 0, nice = 0, system = 0, , , , , stolen = 0] = line.split(/ +/).slice(1).map(Number);
  return { busy: user + nice + system, stolen };
}

function section(name: string, { title, method }: Benchmark, figures: Figure[], stolen: string): string {
  const width = figures.some((figure) => figure.paper) ? 3 : 2;
  const results = figures.map(({ name, value, unit, paper = '' }) => [name, withUnit(value, unit), paper]);
  const rows = [['figure', 'measured', 'published'], Array(3).fill('---'), ...results];
  const table = rows.map((row) => `| ${row.slice(0, width).join(' | ')} |`).join('\n');
  return `## ${title}\n\n${method.trim()}\n\n${table}\n\nCommand: \`npm run bench -- ${name}\`. Time stolen by the hypervisor: ${stolen}.\n`;
}

function writeSection(name: string, text: string): void {
  const machine = `${cpus().length} cores of an ${cpus()[0].model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GiB and Node ${process.versions.node}`;
  const introduction = `# Figures\n\nMeasured with ${machine}. \`npm run bench -- --write\` rewrites this page. ${aboutTargets}`;
  const sections = existsSync(page)
    ? readFileSync(page, 'utf8')
        .split(/\n(?=## )/)
        .slice(1)
    : [];
  const at = sections.findIndex((old) => old.includes(`\`npm run bench -- ${name}\``));
  sections[at < 0 ? sections.length : at] = text;
  writeWholeFile(page, [introduction, ...sections].join('\n'));
}

async function runOne(name: string, write: boolean): Promise<void> {
  const benchmark: Benchmark = (await import(`./${name}.bench.js`)).default;
  const figures: Figure[] = [];
  const [start, before] = [performance.now(), cpuTicks()];
  console.log(`\n${benchmark.title} (${name})`);
  await benchmark.run((figure) => {
    figures.push(figure);
    const notes = [verdict(figure), figure.paper && `published: ${figure.paper}`].filter(Boolean);
    console.log(
      `  ${figure.name}: ${withUnit(figure.value, figure.unit)}${notes.length > 0 ? `  (${notes.join('; ')})` : ''}`,
    );
  });
  const after = cpuTicks();
  const [busy, taken] = [after.busy - before.busy, after.stolen - before.stolen];
  const stolen = `${Math.round((100 * taken) / (busy + taken || 1))}%`;
  console.log(`  took ${Math.round((performance.now() - start) / 1000)} s, of which the hypervisor stole ${stolen}`);
  if (write && figures.length > 0) writeSection(name, section(name, benchmark, figures, stolen));
}

const known = readdirSync(new URL('.', import.meta.url)).flatMap((file) => /^(.*)\.bench\.js$/.exec(file)?.[1] ?? []);
const flags = process.argv.slice(2).filter((arg) => arg === '--write');
const asked = process.argv.slice(2).filter((arg) => arg !== '--write');
const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`"${unknown}" is not a benchmark.${didYouMean(unknown, known)} There are: ${known.join(', ')}.`);
  process.exitCode = 2;
} else if (asked.length === 1) {
  await runOne(asked[0], flags.length > 0).catch((error: Error) => {
    console.error(`  could not run: ${process.env.TAILORPROF_DEBUG ? error.stack : error.message}`);
    process.exitCode = 1;
  });
} else {
  // A process each, so that one benchmark's heap and compiled code do not colour the next.
  for (const name of asked.length > 0 ? asked : known) {
    const { status } = spawnSync(process.execPath, [fileURLToPath(import.meta.url), name, ...flags], {
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
  }
}
