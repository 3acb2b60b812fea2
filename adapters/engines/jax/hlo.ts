/** Where an HLO operation came from. */
export interface Origin {
  /** The path of `named_scope`s and transformations, without the operation's own name. */
  scope?: string;
  file?: string;
  line?: number;
}

/** An operation that the runtime executes as one step: a fusion, or a single one such as a sort. */
export interface Step {
  name: string;
  opcode: string;
  /** The operations inside it, or itself. */
  operations: (Origin & { opcode: string })[];
  /** The names of the computations that it calls. Some are compiled under these. */
  calls: string[];
  /** What runs it, where that is no generated kernel: `ynn`, or the target of a custom call. */
  library?: string;
  /** Equal for fusions that XLA may give one kernel. */
  shape?: string;
}

export interface HloModule {
  name: string;
  steps: Step[];
}

interface Instruction {
  name: string;
  opcode: string;
  text: string;
}

const doesNoWork = /^(parameter|constant|tuple|get-tuple-element|bitcast)$/;
const instructionLine = /^\s+(?:ROOT )?%(\S+) = .*?[\]})] ([a-z][\w-]*)\(/;

function numbered(hlo: string, title: string): Map<string, string> {
  const lines = new RegExp(`^${title}\\n((?:\\d+ .*\\n)*)`, 'm').exec(hlo)?.[1] ?? '';
  return new Map(Array.from(lines.matchAll(/^(\d+) (.*)$/gm), ([, id, text]) => [id, text]));
}

const field = (text: string | undefined, name: string): string =>
  new RegExp(`\\b${name}=(?:"((?:[^"\\\\]|\\\\.)*)"|(\\d+))`)
    .exec(text ?? '')
    ?.slice(1)
    .join('') ?? '';

/** HLO escapes every byte that is not ASCII. */
function unescaped(text: string): string {
  const bytes = text.replace(/\\([0-7]{3}|.)/g, (_, code) =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code,
  );
  return Buffer.from(bytes, 'latin1').toString();
}

function originReader(hlo: string): (text: string) => Origin {
  const [files, locations, frames] = ['FileNames', 'FileLocations', 'StackFrames'].map((title) => numbered(hlo, title));
  return (text) => {
    const location = locations.get(field(frames.get(field(text, 'stack_frame_id')), 'file_location_id'));
    const file = files.get(field(location, 'file_name_id'))?.slice(1, -1) ?? field(text, 'source_file');
    return {
      scope: unescaped(field(text, 'op_name')).replace(/\/?[^/]*$/, '') || undefined,
      file: unescaped(file) || undefined,
      line: Number(field(location, 'line') || field(text, 'source_line')) || undefined,
    };
  };
}

function computationsOf(hlo: string): Map<string, Instruction[]> {
  const computations = new Map<string, Instruction[]>();
  let current: Instruction[] = [];
  for (const text of hlo.split('\n')) {
    const header = /^(?:ENTRY )?%(\S+) .*\{$/.exec(text);
    if (header) computations.set(header[1], (current = []));
    const [, name, opcode] = instructionLine.exec(text) ?? [];
    if (name) current.push({ name, opcode, text });
  }
  return computations;
}

const callsOf = ({ text }: Instruction): string[] =>
  Array.from(text.matchAll(/\b(?:calls|to_apply|body|condition)=%([^\s,]+)/g), ([, name]) => name);

/** A computation's text without its names and origins. */
function shapeOf(computations: Map<string, Instruction[]>, name: string): string {
  const body = computations.get(name) ?? [];
  const positions = new Map(body.map((each, index) => [each.name, `${index}`]));
  const rename = (_: string, used: string): string => positions.get(used) ?? `{${shapeOf(computations, used)}}`;
  return body.map(({ text }) => text.replace(/, metadata=\{.*/, '').replace(/%([^\s,)]+)/g, rename)).join('\n');
}

/** Reads the text of an optimized module. */
export function parseHlo(hlo: string): HloModule {
  const computations = computationsOf(hlo);
  const originOf = originReader(hlo);
  const all = [...computations.values()].flat();
  const isInner = ({ opcode }: Instruction): boolean => !/^(while|call|conditional)$/.test(opcode);
  const inner = new Set(all.filter(isInner).flatMap(callsOf));
  const working = (name: string): Instruction[] =>
    (computations.get(name) ?? []).filter(({ opcode }) => !doesNoWork.test(opcode));
  const stepOf = (instruction: Instruction): Step => {
    const { name, opcode, text } = instruction;
    const calls = callsOf(instruction);
    const isFusion = opcode === 'fusion';
    const parts = isFusion || opcode === 'call' ? calls.flatMap(working) : [instruction];
    const operations = parts.map((part) => ({ opcode: part.opcode, ...originOf(part.text) }));
    return {
      name,
      opcode,
      operations: operations.some(({ scope }) => scope)
        ? operations
        : operations.map((each) => ({ ...each, ...originOf(text) })),
      calls,
      library: /"kind":"__(\w+)_fusion"/.exec(text)?.[1] ?? (field(text, 'custom_call_target') || undefined),
      shape: isFusion ? shapeOf(computations, calls[0]) : undefined,
    };
  };
  const outer = [...computations.keys()].filter((name) => !inner.has(name));
  return { name: /^HloModule ([^\s,]+)/.exec(hlo)?.[1] ?? 'program', steps: outer.flatMap(working).map(stepOf) };
}
