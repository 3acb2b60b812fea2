import { closeSync, openSync, readSync } from 'node:fs';

/** Reads the memory of a running process without stopping it. Addresses of user space fit a number. */
export class ProcessMemory {
  private readonly descriptor: number;

  /** Throws if this user may not trace the process. It reads the program that the process is running now. */
  constructor(pid: number) {
    this.descriptor = openSync(`/proc/${pid}/mem`, 'r');
  }

  /** As much as is mapped there, which may be nothing. */
  read(address: number, size: number): Buffer {
    const bytes = Buffer.allocUnsafe(size);
    try {
      return bytes.subarray(0, readSync(this.descriptor, bytes, 0, size, address));
    } catch {
      return bytes.subarray(0, 0);
    }
  }

  /** Absent unless all of them can be read. */
  words(address: number, count: number): number[] | undefined {
    const bytes = this.read(address, 8 * count);
    if (bytes.length < 8 * count) return undefined;
    return Array.from({ length: count }, (_, index) => Number(bytes.readBigUInt64LE(8 * index)));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export const howToTrace = 'Record as root, or run `sudo sysctl kernel.yama.ptrace_scope=0`.';

export function isRefusal(error: unknown): boolean {
  return ['EACCES', 'EPERM'].includes((error as NodeJS.ErrnoException).code!);
}
