import { Session, type Profiler } from 'node:inspector';
import { hostname } from 'node:os';
import { InputError, UsageError, type Dictionary, type Profile } from '../../../sdk/index.js';
import { CallTree } from '../../formats/cpuprofile/call-tree.js';
import { CpuProfile } from '../../formats/cpuprofile/cpu-profile.js';

export interface JavaScriptSamplerOptions {
  /** Samples a second to ask for, from 1 to 100,000. The default is 2,000. */
  frequency?: number;
}

/** Samples the JavaScript of the calling thread, line by line, with V8's own profiler. It needs no addon. */
export class JavaScriptSampler {
  private session: Session | undefined = new Session();

  /** Start before generated code first runs: V8 keeps exact lines only for what it optimises while sampling. */
  static start({ frequency = 2000 }: JavaScriptSamplerOptions = {}): JavaScriptSampler {
    if (!(frequency >= 1 && frequency <= 100_000)) {
      throw new UsageError(`The frequency must be from 1 to 100000 samples a second, and is ${frequency}.`);
    }
    return new JavaScriptSampler(frequency);
  }

  private constructor(private readonly frequency: number) {
    this.session!.connect();
    this.ask('Profiler.enable');
    this.ask('Profiler.setSamplingInterval', { interval: Math.round(1e6 / frequency) });
    this.ask('Profiler.start');
  }

  /** Ends the sampling. The profile has each sample's line and calling functions, but not its time. */
  stop(...dictionaries: Dictionary[]): Profile {
    const { nodes, startTime, endTime } = (this.ask('Profiler.stop') as Profiler.StopReturnType).profile;
    this.session!.disconnect();
    this.session = undefined;

    // The list of samples also has an entry for each deoptimisation. The nodes' counts are the timer's alone.
    const tree = new CallTree('V8', [['nodes', nodes]]);
    const hits = nodes.reduce((sum, node) => sum + (node.hitCount ?? 0), 0);
    const period = (1000 * (endTime - startTime)) / Math.max(1, hits);
    const thread = { pid: process.pid, name: 'JavaScript' };
    const profile = new CpuProfile(tree, { lines: true, period, thread, dictionaries });
    Object.assign(profile.facts, { frequency: this.frequency, host: hostname() });
    return profile;
  }

  /** A session with its own thread answers before `post` returns. */
  private ask(method: string, parameters: object = {}): object | undefined {
    if (!this.session) throw new UsageError('The sampler has been stopped already.');
    let answer: object | undefined;
    let failure: Error | null = null;
    this.session.post(method, parameters, (error, result) => void ([failure, answer] = [error, result]));
    if (failure) throw new InputError(`V8's profiler refused ${method}: ${(failure as Error).message}`);
    return answer;
  }
}
