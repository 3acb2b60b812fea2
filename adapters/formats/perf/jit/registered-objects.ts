/**
 * `record` keeps each object of the GDB JIT interface in a file with such a name, and announces its code as mappings of
 * that file. A mapping of the name alone says that the code is gone.
 */
export const registeredObjectName = 'registered-jit-object';

/** The name of an object's copy. It was registered at some time between `from` and `until`. */
export function nameOfCopy(number: number, from: number, until: number): string {
  return `${registeredObjectName}-${number}-${Math.round(from)}-${Math.round(until)}.o`;
}

export function registrationOf(path: string): { from: bigint; until: bigint } | undefined {
  const [, from, until] = (isRegisteredObject(path) && /-(\d+)-(\d+)\.o$/.exec(path)) || [];
  return from === undefined ? undefined : { from: BigInt(from), until: BigInt(until) };
}

export function isRegisteredObject(path: string): boolean {
  return path.startsWith(registeredObjectName, path.lastIndexOf('/') + 1);
}
