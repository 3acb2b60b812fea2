import { spawn, type ChildProcess, type ChildProcessByStdio } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import type { SourceFrame } from '../../../../sdk/index.js';

/** Both speak the same protocol. LLVM's is faster, and reads the binaries of any architecture. */
const tools = ['llvm-addr2line', 'addr2line'];

/** A helper that is not asked again for this long is ended. A symbolizer is never told that its profile is done. */
const idleMilliseconds = 500;

/** A helper can loop for ever on damaged DWARF. It counts as stuck after a silence that grows with what it must load. */
function patienceMilliseconds(path: string): number {
  return 10_000 + (1000 * (statSync(path, { throwIfNoEntry: false })?.size ?? 0)) / 2 ** 20;
}

/** A stuck helper would not notice that its input has closed, and would outlive this process. */
const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

export function findLineTool(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return tools
    .flatMap((tool) => folders.map((folder) => join(folder, tool)))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

interface Helper {
  process: ChildProcessByStdio<Writable, Readable, null>;
  lines: AsyncIterator<string>;
}

function parseFrame(name: string, place: string): SourceFrame {
  const frame: SourceFrame = name === '??' ? {} : { symbol: name };
  const match = /^(.*):(\d+)(?: \(discriminator \d+\))?$/.exec(place);
  if (!match || ['??', ''].includes(match[1])) return frame;
  // Line 0 is code that the compiler has merged from several lines.
  return { ...frame, file: match[1], ...(match[2] !== '0' && { line: Number(match[2]) }) };
}

/** Asks the system's addr2line about one file. The helper stays between batches, so that it parses the DWARF once. */
export class DwarfLines {
  private helper?: Helper;
  private idle?: NodeJS.Timeout;
  private failed = false;

  constructor(
    private readonly tool: string,
    private readonly path: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** The frames at each address, innermost first. The list is short of its last entries if the helper fails. */
  async find(addresses: readonly number[]): Promise<SourceFrame[][]> {
    if (this.failed) return [];
    clearTimeout(this.idle);
    const { process, lines } = (this.helper ??= this.start());
    const watchdog = setTimeout(() => process.kill('SIGKILL'), patienceMilliseconds(this.path));
    const next = async (): Promise<string | undefined> => (await lines.next()).value;
    // Each answer starts with its address and has no end mark, so a last question for address 0 closes the one before.
    process.stdin.write([...addresses, 0].map((address) => `0x${address.toString(16)}\n`).join(''));

    const answers: SourceFrame[][] = [];
    let line = await next();
    for (; line !== undefined; line = await next()) {
      if (!/^0x[\da-f]+$/.test(line)) {
        // What precedes the first address is the rest of the answer to the last closing question.
        const frame = parseFrame(line, (await next()) ?? '');
        answers.at(-1)?.push(frame);
      } else if (answers.length < addresses.length) {
        answers.push([]);
        watchdog.refresh();
      } else break;
    }
    clearTimeout(watchdog);
    if (line === undefined) {
      this.failed = true;
      this.warn(`${this.tool} could not read ${this.path}, so its code has no source lines.`);
      answers.pop();
    }
    this.idle = setTimeout(() => this.stop(), idleMilliseconds).unref();
    return answers;
  }

  private start(): Helper {
    const child = spawn(this.tool, ['-a', '-f', '-i', '-e', this.path], {
      stdio: ['pipe', 'pipe', 'ignore'],
      // Reading a profile must not reach for the network.
      env: { ...process.env, DEBUGINFOD_URLS: '' },
    });
    running.add(child.once('exit', () => running.delete(child)));
    // A failure shows as the end of its output.
    child.on('error', () => {});
    child.stdin.on('error', () => {});
    // Only the watchdog keeps this process alive.
    child.unref();
    for (const pipe of [child.stdin, child.stdout]) (pipe as Socket).unref();
    return { process: child, lines: createInterface({ input: child.stdout })[Symbol.asyncIterator]() };
  }

  private stop(): void {
    this.helper?.process.kill('SIGKILL');
    this.helper = undefined;
  }
}
