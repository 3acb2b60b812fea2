import { constants } from 'node:os';
import { NativeError } from '../toolchain.js';
import { addon, type NativeAttachment, type SystemCallError } from './addon.js';
import type { Choice } from './choice.js';

const { EACCES, EPERM, ESRCH, EMFILE } = constants.errno;

function causeOf({ call, errno, message }: SystemCallError): string {
  if (call !== 'perf_event_open') return message;
  if (errno === ESRCH) return 'it has ended';
  if (errno === EMFILE) return 'that takes a descriptor for each of its threads on each CPU. Raise `ulimit -n`';
  if (errno !== EACCES && errno !== EPERM) return message;
  return 'it belongs to another user, or has changed its own. Record as root, or with the capability CAP_PERFMON';
}

/** Samples running processes into a spool, with all the threads and children that they start. */
export function attachTo(processes: readonly number[], choice: Choice, spool: string): NativeAttachment {
  try {
    return new (addon().Attached)(Int32Array.from(processes), spool, choice.settings, choice.attributes!);
  } catch (error) {
    if ((error as SystemCallError).call === undefined) throw error;
    throw new NativeError(`Cannot attach to process ${processes[0]}: ${causeOf(error as SystemCallError)}.`);
  }
}
