import type { Location } from '../../../sdk/index.js';
import type { OperatorNote } from './notes.js';

export const sideWork = ['State access', 'Serialization', 'Timers', 'Checkpoint', 'Back pressure', 'Idle'] as const;
export type SideWork = (typeof sideWork)[number];

export interface Finding {
  operator: OperatorNote;
  work?: SideWork;
  /** The frames of generated code since the operator was entered, the innermost last. */
  generated: Location[];
}

export const generatedFile = /^generated-[\da-f]+\.java$/;

const handsOn = /\.(Copying)?ChainingOutput\./;
const readsInput = /\.Stream(One|Two|Multiple)InputProcessor\.|MailboxProcessor\.runMailboxLoop$/;
const firesTimers = /InternalTimerService\w*\.(\w*[aA]dvanceWatermark|onProcessingTime)$/;
const takesCheckpoint = /RegularOperatorChain\.checkpointStreamOperator$|AsyncCheckpointRunnable\./;
const waitsForMail = /TaskMailboxImpl\.take$/;
const kinds: [RegExp, SideWork][] = [
  [/SubtaskCheckpointCoordinator\w*\./, 'Checkpoint'],
  [/InternalTimerService\w*\.(register|delete)/, 'Timers'],
  [/^org\.rocksdb\.|^org\.forstdb\.|^org\.apache\.flink\.(runtime\.|contrib\.streaming\.)?state\./, 'State access'],
  [/\.RecordWriterOutput\.|RecordDeserializer\.|Serializer\.(copy|serialize|deserialize)/, 'Serialization'],
];

/** What the frames of an operator's own class are known by. A thread that fetches splits works for a source. */
function classOf({ symbol = '', file = '' }: Location): string {
  if (generatedFile.test(file)) return file;
  const name = symbol.slice(0, Math.max(0, symbol.lastIndexOf('.'))).replace(/\$.*/, '');
  return name.endsWith('.SplitFetcher') ? 'org.apache.flink.streaming.api.operators.SourceOperator' : name;
}

/**
 * Finds the operator of a chain that a stack is in. Operators call each other through a `ChainingOutput`, so the frames
 * are followed from the outside in: after each such call, one of the current operator's consumers is next.
 */
export class StackReader {
  private readonly head: OperatorNote;
  private readonly byClass = new Map<string, OperatorNote[]>();

  /** `entries` has the class of the extra frame that some operators are called through. */
  constructor(
    private readonly operators: readonly OperatorNote[],
    private readonly entries: ReadonlyMap<string, string>,
  ) {
    this.head = operators.find(({ isHead }) => isHead) ?? operators.at(-1)!;
    for (const operator of operators) {
      for (const name of operator.classes) {
        const key = generatedFile.test(name) ? name : name.replace(/\$.*/, '');
        this.byClass.set(key, [...(this.byClass.get(key) ?? []), operator]);
      }
    }
  }

  /** The frames come outermost first. Nothing is found for a task's own work, such as starting up. */
  read(frames: readonly Location[]): Finding | undefined {
    const has = (pattern: RegExp): boolean => frames.some(({ symbol = '' }) => pattern.test(symbol));
    const marker = frames[0]?.symbol;
    const saved = this.operators.find(({ operator }) => marker === `[checkpoint of ${operator}]`);
    if (saved && has(takesCheckpoint)) return { operator: saved, work: 'Checkpoint', generated: [] };
    if (has(waitsForMail)) {
      const tail = this.operators.find(({ outputs, node }) => outputs.length === 0 && node >= 0) ?? this.head;
      const isBlocked = marker === '[back pressure]';
      return { operator: isBlocked ? tail : this.head, work: isBlocked ? 'Back pressure' : 'Idle', generated: [] };
    }
    const found = this.follow(frames);
    return found && has(/LocalBufferPool\.requestMemorySegmentBlocking$/) && has(/CompletableFuture\.waitingGet$/)
      ? { ...found, work: 'Back pressure' }
      : found;
  }

  private follow(frames: readonly Location[]): Finding | undefined {
    let found: Finding | undefined;
    let [isHandingOn, isFiring] = [false, false];
    for (const frame of frames) {
      const { symbol = '', file = '' } = frame;
      const next: OperatorNote | undefined = this.enteredBy(frame, found?.operator, isHandingOn);
      if (next) [found, isHandingOn, isFiring] = [{ operator: next, generated: [] }, false, isFiring && !isHandingOn];
      if (!found) continue;
      isHandingOn ||= handsOn.test(symbol);
      isFiring ||= firesTimers.test(symbol);
      if (generatedFile.test(file)) found.generated.push(frame);
      found.work ??= kinds.find(([pattern]) => pattern.test(symbol))?.[1];
    }
    if (found && isFiring) found.work ??= 'Timers';
    return found;
  }

  private enteredBy(
    frame: Location,
    current: OperatorNote | undefined,
    isHandingOn: boolean,
  ): OperatorNote | undefined {
    const key = classOf(frame);
    const entered =
      key.startsWith('tailorprof.') && this.operators.find(({ operator }) => this.entries.get(operator) === key);
    if (entered) return entered;
    const owners = this.byClass.get(key) ?? [];
    if (!current) {
      if (owners.length === 1) return owners[0];
      return owners.includes(this.head) || readsInput.test(frame.symbol ?? '') ? this.head : undefined;
    }
    if (isHandingOn) {
      const consumers = owners.filter(({ node }) => current.outputs.includes(node));
      const plain = consumers.filter(({ operator }) => consumers.length === 1 || !this.entries.has(operator));
      if (plain.length === 1) return plain[0];
    }
    return owners.length === 1 && owners[0] !== current ? owners[0] : undefined;
  }
}
