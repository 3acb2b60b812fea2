import { demos, portableDemo } from '../../dist/cli/engine/demos.js';
import { loadPlugins } from '../../dist/cli/plugins.js';
import { defineProgram } from '../../dist/cli/program.js';
import { builtInLevelIds } from '../../dist/sdk/attribution/levels.js';
import { resolveServices } from '../../dist/sdk/plugins/plugin.js';

/** Each command with its arguments, flags and their choices. */
export function programFacts({ commands }) {
  return commands.flatMap((command) => {
    const name = `command ${command.name()}`;
    // A line for each spelling, so that a flag can gain a short form.
    const flags = command.options.flatMap(({ flags, short, long, mandatory, argChoices = [] }) => {
      const value = /\s[<[].*/.exec(flags)?.[0] ?? '';
      return [
        ...[short, long].filter(Boolean).map((flag) => `${name} ${flag}${value}${mandatory ? ' (required)' : ''}`),
        ...argChoices.map((choice) => `${name} ${long}${value} ${choice}`),
      ];
    });
    const usages = command.usage().split(`\n       tailorprof ${command.name()} `);
    return [...usages.map((usage) => `${name} ${usage}`), ...flags];
  });
}

/** The commands, and the names that flags take from plug-ins and tables rather than from a list of choices. */
export async function commandLineFacts() {
  const { sources, tagPolicies, reports, exporters } = await resolveServices(await loadPlugins());
  return [
    ...programFacts(await defineProgram()),
    ...[...Object.keys(demos), portableDemo.name].map((name) => `demo: ${name}`),
    ...builtInLevelIds.map((id) => `level: ${id}`),
    ...sources.map(({ name }) => `input format: ${name}`),
    ...tagPolicies.map(({ name }) => `tag policy: ${name}`),
    ...reports.flatMap(({ name, formats }) => formats.map((format) => `view: ${name} as ${format}`)),
    ...exporters.map(({ name }) => `export format: ${name}`),
  ];
}
