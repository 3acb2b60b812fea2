import type { Constants, Entry } from './constants.js';
import type { Long } from './cursor.js';
import type { JfrType } from './metadata.js';

const nanosPerUnit: Record<string, number> = { ns: 1, us: 1e3, ms: 1e6, s: 1e9 };
const timedEvents = /^(cpu|cpu-clock|itimer|ctimer|wall)$/;

/** What a recording says of its JVM and its own settings. A later chunk may leave out what an earlier one said. */
export class JvmFacts {
  static readonly events: readonly string[] = ['jdk.JVMInformation', 'jdk.BooleanFlag', 'jdk.ActiveSetting'];

  pid: number | undefined;
  command: string | undefined;
  private debugInfo: boolean | undefined;
  private readonly settings = new Map<string, string>();

  note(event: Entry, constants: Constants, types: Map<Long, JfrType>): void {
    const text = (name: string): string | undefined => constants.text(event, name);
    if (event.type.name === 'jdk.JVMInformation') {
      this.pid = Number(event.fields.pid) || undefined;
      this.command = text('javaArguments') || undefined;
      // async-profiler turns the flag on itself when it starts with the JVM.
      this.debugInfo ||= /-XX:\+DebugNonSafepoints|-agentpath:\S*asyncProfiler/.test(text('jvmArguments') ?? '');
    } else if (event.type.name === 'jdk.BooleanFlag') {
      this.debugInfo ||= event.fields.value === true && text('name') === 'DebugNonSafepoints';
    } else {
      this.settings.set(`${types.get(event.fields.id as Long)?.name} ${text('name')}`, text('value') ?? '');
    }
  }

  /** Nanoseconds between two samples of this event, if the settings say. */
  period(event: string): number | undefined {
    const setting = (name: string, of = event): string => this.settings.get(`${of} ${name}`) ?? '';
    const [, amount, unit] = /^(\d+) ?(ns|us|ms|s)$/.exec(setting('period')) ?? [];
    if (amount) return Number(amount) * nanosPerUnit[unit] || undefined;
    // async-profiler files its settings under the JDK's events, and may count something other than time.
    if (event === 'profiler.WallClockSample') return Number(setting('wall', 'jdk.ExecutionSample')) || undefined;
    return (timedEvents.test(setting('event', 'jdk.ActiveRecording')) && Number(setting('interval'))) || undefined;
  }

  /** Before version 4, async-profiler writes samples of wall time into the event of its CPU samples. */
  get mixedWallPeriod(): number | undefined {
    const samplesCpu = /^(cpu|cpu-clock|itimer|ctimer)$/.test(this.settings.get('jdk.ActiveRecording event') ?? '');
    return samplesCpu ? this.period('profiler.WallClockSample') : undefined;
  }

  get usesCpuTimer(): boolean {
    return /^[ic]timer$/.test(this.settings.get('jdk.ActiveRecording event') ?? '');
  }

  /** Without the flag, compiled code has lines only at safepoints, and a whole loop is billed to its header. */
  lineWarning(): string | undefined {
    if (this.debugInfo) return undefined;
    const cause = this.debugInfo === false ? 'was recorded without' : 'does not say that it was recorded with';
    return (
      `${cause} DebugNonSafepoints, so its lines are unreliable. ` +
      'Start the JVM with -XX:+UnlockDiagnosticVMOptions -XX:+DebugNonSafepoints.'
    );
  }
}
