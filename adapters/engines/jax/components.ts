import { basename } from 'node:path';
import type { Component, ComponentRef, Dictionary } from '../../../sdk/index.js';
import type { HloModule, Origin, Step } from './hlo.js';

export interface ModuleStep {
  module: HloModule;
  step: Step;
}

const mostListed = 3;

function listed(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  const rest = distinct.length > mostListed ? ` and ${distinct.length - mostListed} more` : '';
  return distinct.slice(0, mostListed).join(', ') + rest;
}

/** The same names make the same component, in whatever order a step has them. */
function inOrder(names: readonly string[]): string {
  return names.toSorted((a, b) => a.localeCompare(b, 'en', { numeric: true })).join(', ');
}

function counted(opcodes: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const opcode of opcodes) counts.set(opcode, (counts.get(opcode) ?? 0) + 1);
  const commonestFirst = [...counts].sort(([, a], [, b]) => b - a);
  return listed(commonestFirst.map(([opcode, count]) => (count > 1 ? `${count} ${opcode}` : opcode)));
}

const lineOf = ({ file, line }: Origin): string[] => (file && line ? [`${basename(file)}:${line}`] : []);

/**
 * The steps that samples have been found in. A fusion's scopes and lines are one component on their level, since
 * nothing says how its time is split among them.
 */
export class Components {
  private readonly levels = {
    program: new Map<string, Component>(),
    scope: new Map<string, Component>(),
    line: new Map<string, Component>(),
    operator: new Map<string, Component>(),
  };
  private readonly owners = new Map<string, Record<'program' | 'scope' | 'line', string>>();
  private readonly moduleNumbers = new Map<HloModule, number>();

  /** Several steps are those that a sample cannot be told between, and `reason` says why. */
  ofSteps(steps: readonly ModuleStep[], reason: string): ComponentRef {
    const key = steps.map(({ module, step }) => `${this.numberOf(module)} ${step.name}`).join();
    const operations = steps.flatMap(({ step }) => step.operations);
    return this.add(key, () => {
      const scopes = [...new Set(operations.flatMap(({ scope }) => scope ?? []))];
      const lines = [...new Set(operations.flatMap(lineOf))];
      const opcodes = operations.map(({ opcode }) => opcode);
      const names = listed(steps.map(({ step }) => step.name));
      const program = listed(steps.map(({ module }) => module.name));
      const detail = [listed(scopes), listed(lines), counted(opcodes)].filter(Boolean).join('; ');
      return {
        name: steps.length > 1 ? `${reason}: ${names}` : names,
        kind: steps[0].step.opcode,
        attributes: { detail, program, scopes, lines, operations: [...new Set(opcodes)] },
        owners: {
          program,
          scope: inOrder(scopes) || `${program}, with no scope`,
          line: inOrder(lines) || `${program}, with no line`,
        },
      };
    });
  }

  /** Work that is no known step of a program. */
  ofOtherWork(name: string, kind?: string): ComponentRef {
    return this.add(name, () => ({ name, kind, owners: { program: name, scope: name, line: name } }));
  }

  dictionary(): Dictionary {
    const { operator, ...above } = this.levels;
    const operators = [...operator.values()];
    return {
      format: 'tailorprof-dictionary',
      version: 1,
      engine: 'jax',
      name: 'JAX',
      levels: Object.entries(this.levels).map(([id, components]) => ({ id, components: [...components.values()] })),
      logs: (Object.keys(above) as (keyof typeof above)[]).map((to) => ({
        from: 'operator',
        to,
        links: Object.fromEntries(operators.map(({ id }) => [id, [this.owners.get(id)![to]]])),
      })),
    };
  }

  private numberOf(module: HloModule): number {
    return this.moduleNumbers.get(module) ?? this.moduleNumbers.set(module, this.moduleNumbers.size).get(module)!;
  }

  private add(
    key: string,
    make: () => Omit<Component, 'id'> & { owners: Record<'program' | 'scope' | 'line', string> },
  ): ComponentRef {
    const { operator } = this.levels;
    if (!operator.has(key)) {
      const { owners, ...component } = make();
      const id = `${operator.size + 1}`;
      operator.set(key, { id, ...component });
      this.owners.set(id, owners);
      for (const level of ['program', 'scope', 'line'] as const) {
        this.levels[level].set(owners[level], { id: owners[level], name: owners[level] });
      }
    }
    return { level: 'operator', component: operator.get(key)!.id };
  }
}
