import { InputError, type Dictionary, type Thread } from '../../../sdk/index.js';
import type { AgentApplication, AgentHeader, AgentProcess, AgentSpan, AgentStream } from '../../runtimes/jvm/index.js';
import { withOperatorRests } from './operator-rests.js';
import { PythonLines } from './python-lines.js';
import { costOf, isDriverStage, processName, withTasks, type Task, type TaskSpan } from './tasks.js';

interface SparkHeader extends AgentHeader {
  spark?: string;
  taskFraction?: number;
}

interface Query {
  load: () => Dictionary;
  isFinished: boolean;
  /** Its stages, once its dictionary has been read. */
  stages: string[];
  /** When it last changed, on the application's clock. */
  changedAt: number;
  /** What its last dictionary was made of. Absent if its plan has changed since. */
  handed?: { tasks: number; reports: number };
}

/** A stage's tasks by their id and thread, and how often one has been reported. */
interface Stage {
  tasks: Map<string, Task>;
  reports: number;
}

/** Longer than any executor holds samples back, in nanoseconds. */
const linger = 150e9;
/** A running query is handed out again when it has this many times the tasks, so that the work stays linear. */
const draftGrowth = 1.25;

const taskThread = /^(Executor task (launch|idle)|stdout writer for)/;

function isTaskSpan(span: AgentSpan): span is TaskSpan {
  const { id, stage, partition } = span as TaskSpan;
  return typeof stage === 'string' && (isDriverStage(stage) || (Number.isInteger(id) && Number.isInteger(partition)));
}

/** Joins the dictionaries of one Spark application's queries with the tasks that its executors report. */
export class Application implements AgentApplication {
  readonly title: string;
  readonly levels = ['operator', 'pipeline', 'query', 'stage', 'task'];
  private readonly python = new PythonLines();
  private readonly queries = new Map<string, Query>();
  private readonly stages = new Map<string, Stage>();
  /** The latest time that an executor has reported. */
  private now = 0;
  private namesItself = false;

  constructor(
    private readonly header: SparkHeader,
    private readonly recording: Parameters<AgentStream['start']>[1],
  ) {
    const { name, id, spark, taskFraction = 1 } = header;
    this.title = `${name} (${id}, Spark ${spark})`;
    if (header.version > 1) this.levels.unshift('expression');
    if (taskFraction < 1) {
      recording.warn(`Only a fraction of ${taskFraction} of the tasks was sampled. Times are theirs alone.`);
    }
  }

  addDictionary(title: string, load: () => Dictionary): void {
    const name = title.replace(/ \(running\)$/, '');
    const earlier = this.queries.get(name);
    // Files may be given in any order, and the finished query knows most.
    if (earlier?.isFinished) return;
    this.queries.set(name, { load, isFinished: name === title, stages: earlier?.stages ?? [], changedAt: this.now });
  }

  addSpans(spans: readonly AgentSpan[], process: AgentProcess, record: object): void {
    for (const stage of this.python.add(record)) this.stageOf(stage).reports++;
    for (const span of spans) {
      if (!isTaskSpan(span)) throw new InputError('a record of kind T with wrong fields: a span names no task');
      const stage = this.stageOf(span.stage);
      const key = `${span.id} ${span.thread} ${span.from}`;
      const known = stage.tasks.get(key);
      // Files may be given in any order.
      const isLater = span.until >= (known?.until ?? span.from + 1) && (span.helperCpu ?? 0) >= (known?.helperCpu ?? 0);
      if (isLater) stage.tasks.set(key, { ...span, process });
      stage.reports++;
      this.now = Math.max(this.now, span.until);
    }
  }

  threadOf(process: AgentProcess, tid?: number, ownName?: string): Thread {
    const { host, pid } = process;
    const name = ownName === undefined || taskThread.test(ownName) ? 'task' : ownName;
    return { host, pid, process: processName(process), ...(tid === undefined ? {} : { tid }), name };
  }

  /** The dictionaries of the queries that have sampled tasks, with those tasks added. */
  takeDictionaries(all: boolean): Dictionary[] {
    if (!this.namesItself && this.recording.sharesRecording()) {
      this.namesItself = true;
      for (const query of this.queries.values()) query.handed = undefined;
    }
    const dictionaries: Dictionary[] = [];
    const claimed = new Set<string>();
    for (const [name, query] of this.queries) {
      const fresh = query.handed ? undefined : query.load();
      if (fresh) query.stages = fresh.levels.find(({ id }) => id === 'stage')?.components.map(({ id }) => id) ?? [];
      const stages = query.stages.filter((id) => !claimed.has(id)).flatMap((id) => this.stages.get(id) ?? []);
      for (const id of query.stages) claimed.add(id);
      const state = {
        tasks: stages.reduce((sum, { tasks }) => sum + tasks.size, 0),
        reports: stages.reduce((sum, { reports }) => sum + reports, 0),
      };
      const { handed } = query;
      const hasChanged = state.reports !== handed?.reports;
      if (hasChanged && (all || !handed || query.isFinished || state.tasks >= draftGrowth * handed.tasks)) {
        const tasks = stages.flatMap((stage) => [...stage.tasks.values()]);
        if (tasks.length > 0) dictionaries.push(this.dictionaryOf(name, fresh ?? query.load(), tasks));
        Object.assign(query, { handed: state, changedAt: this.now });
      } else if (query.isFinished && query.changedAt < this.now - linger) {
        this.queries.delete(name);
        for (const id of query.stages) this.stages.delete(id);
        this.python.forget(query.stages);
      }
    }
    return dictionaries;
  }

  finish(): void {
    const claimed = new Set([...this.queries.values()].flatMap(({ stages }) => stages));
    const unclaimed = [...this.stages.keys()].filter((stage) => !claimed.has(stage) && !isDriverStage(stage));
    if (unclaimed.length === 0) return;
    const stages = unclaimed.slice(0, 5).join(', ');
    this.recording.warn(`The recording lacks the plan of some stages (${stages}), so their samples are unattributed.`);
  }

  private stageOf(id: string): Stage {
    if (!this.stages.has(id)) this.stages.set(id, { tasks: new Map(), reports: 0 });
    return this.stages.get(id)!;
  }

  private dictionaryOf(query: string, plan: Dictionary, tasks: Task[]): Dictionary {
    const { id, origin, version } = this.header;
    const whole = version > 1 ? this.python.addTo(withOperatorRests(plan)) : plan;
    return {
      ...withTasks(whole, tasks, BigInt(origin) * 1_000_000n),
      name: this.namesItself ? `${id} ${plan.name}` : plan.name,
      run: { ...plan.run, ...costOf(tasks), id: `${id} ${query}` },
    };
  }
}
