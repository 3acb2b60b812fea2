import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { open, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';
import { scratchFolder } from '../../test/support/paths.js';

/** `perf record`, attached to this process and its future threads, and switched on only on request. */
export class OutsidePerf {
  private constructor(
    private readonly perf: ChildProcess,
    private readonly commands: FileHandle,
    private readonly answers: FileHandle,
  ) {}

  static async attach(frequency: number): Promise<OutsidePerf> {
    const cwd = scratchFolder();
    execFileSync('perf', ['--version']);
    execFileSync('mkfifo', ['commands', 'answers'], { cwd });
    const flags = `-q -N -e cpu-clock -F ${frequency} --delay=-1 --control fifo:commands,answers -p ${process.pid}`;
    const perf = spawn('perf', ['record', ...flags.split(' ')], { cwd, stdio: 'ignore' });
    return new OutsidePerf(perf, await open(join(cwd, 'commands'), 'w'), await open(join(cwd, 'answers'), 'r'));
  }

  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.tell('enable');
    const result = await work();
    await this.tell('disable');
    return result;
  }

  async stop(): Promise<void> {
    this.perf.kill('SIGINT');
    await Promise.all([once(this.perf, 'exit'), this.commands.close(), this.answers.close()]);
  }

  private async tell(command: string): Promise<void> {
    await this.commands.write(`${command}\n`);
    const { bytesRead } = await this.answers.read();
    if (bytesRead === 0) throw new Error('perf has ended.');
  }
}
