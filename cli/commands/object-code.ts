import type { Command } from 'commander';

async function printObjectCode(path: string): Promise<void> {
  const { codeOfObject } = await import('../../adapters/formats/perf/index.js');
  const { code, flow } = await codeOfObject(path, {
    ownerOf: (frames) => ({ level: '', component: JSON.stringify(frames) }),
  });
  const ranges = code.map(({ address, size, component }) => ({ address, size, frames: JSON.parse(component!) }));
  process.stdout.write(`${JSON.stringify({ code: ranges, flow })}\n`);
}

export function define(command: Command): void {
  command
    .description("Print an object file's code ranges with their source lines, and its control flow, as JSON")
    .argument('<file>', 'an ELF file with x86-64 code')
    .addHelpText('after', '\nExample:\n  tailorprof object-code query.o')
    .action(printObjectCode);
}
