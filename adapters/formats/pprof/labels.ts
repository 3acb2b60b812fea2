import type { Labels, Thread } from '../../../sdk/index.js';

const maxKeys = 32;
/** A label with more values, such as a timestamp, is no way to group samples. */
const maxValues = 65_535;

type ThreadField = Exclude<keyof Thread, 'host'>;

const threadKeys: [RegExp, ThreadField][] = [
  [/^(pid|process[ _.]?id)$/i, 'pid'],
  [/^(tid|thread[ _.]?id)$/i, 'tid'],
  [/^(thread|thread[ _.]?name|thread[ _.]?comm|comm)$/i, 'name'],
  [/^(process|process[ _.]?name)$/i, 'process'],
];
const hostKey = /^host([ _.]?name)?$/i;

function threadField(key: string): ThreadField | undefined {
  return threadKeys.find(([pattern]) => pattern.test(key))?.[1];
}

/** The thread that a sample's labels name. */
export function threadOf(labels: ReadonlyMap<string, string>): Thread {
  const thread: Thread = {};
  for (const [key, value] of labels) {
    const field = threadField(key);
    if (field === 'name' || field === 'process') thread[field] = value;
    else if (field && /^\d{1,9}$/.test(value)) thread[field] = Number(value);
    else if (field === 'tid') thread.name ??= value;
    else if (hostKey.test(key)) thread.host = value;
  }
  return thread;
}

/** Looks at the labels of all samples, to keep the keys that are a way to group them. */
export class LabelKeys {
  private readonly values = new Map<string, Set<string>>();
  private readonly leftOut = new Set<string>();

  see(labels: ReadonlyMap<string, string>): void {
    for (const [key, value] of labels) {
      if (this.leftOut.has(key) || key === '' || threadField(key)) continue;
      const values = (this.values.get(key) ?? new Set<string>()).add(value);
      this.values.set(key, values);
      if (values.size > maxValues || this.values.size > maxKeys) {
        this.values.delete(key);
        this.leftOut.add(key);
      }
    }
  }

  get warning(): string | undefined {
    if (this.leftOut.size === 0) return undefined;
    const keys = [...this.leftOut].slice(0, 5).join(', ');
    return `Labels beyond ${maxKeys} keys or ${maxValues} values are not levels: ${keys}.`;
  }

  /** Each value of each key that is kept. */
  *all(): Generator<Labels> {
    for (const [key, values] of this.values) for (const value of values) yield { [key]: value };
  }

  keep(labels: ReadonlyMap<string, string>): Labels {
    return Object.fromEntries([...labels].filter(([key]) => this.values.has(key)));
  }
}
