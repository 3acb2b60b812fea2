// The difference between two JSON values. `schemas/tprof.fbs` defines its form.

type Container = Record<string, unknown>;

/** Shorter texts are replaced whole. */
const longText = 80;

function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}

function piecesOf(text: string): string[] {
  return text.split(/(?<=[\n,])/);
}

/** What turns `base` into `value`. Absent if they are equal. */
export function makePatch(base: unknown, value: unknown): unknown {
  if (base === value) return undefined;
  if (typeof base === 'string' && typeof value === 'string' && value.length > longText) {
    const pieces = piecesOf(value);
    return pieces.length > 1 ? makePatch(piecesOf(base), pieces) : value;
  }
  if (!isContainer(value)) return value === undefined ? [] : value;
  if (!isContainer(base) || Array.isArray(base) !== Array.isArray(value)) return [value];
  let patch: Container | undefined;
  const change = (key: string, own: unknown): void => {
    if (own !== undefined) (patch ??= Object.create(null) as Container)[key] = own;
  };
  for (const key of Object.keys(value)) change(key, makePatch(ownValue(base, key), value[key]));
  if (Array.isArray(value)) change('length', makePatch(base.length, value.length));
  else for (const key of Object.keys(base)) if (!Object.hasOwn(value, key)) change(key, []);
  return patch;
}

/** The patched value, which shares with `base` all that is unchanged. Throws a RangeError if the patch does not fit. */
export function applyPatch(base: unknown, patch: unknown): unknown {
  if (!isContainer(patch)) return patch;
  if (Array.isArray(patch)) return patch[0];
  if (typeof base === 'string') return patchList(piecesOf(base), patch).map(requireText).join('');
  if (Array.isArray(base)) return patchList(base, patch);
  if (!isContainer(base)) throw new RangeError('it changes a part that its plan lacks');
  const result = { ...base };
  for (const key in patch) {
    const value = applyPatch(ownValue(base, key), patch[key]);
    if (value === undefined) delete result[key];
    else if (key !== '__proto__') result[key] = value;
    else Object.defineProperty(result, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return result;
}

function patchList(base: unknown[], patch: Container): unknown[] {
  const length = patch.length ?? base.length;
  if (typeof length !== 'number') throw new RangeError('a list has no valid length');
  const result: unknown[] = [];
  for (let index = 0; index < length; index++) {
    const item = patch[index] === undefined ? base[index] : applyPatch(base[index], patch[index]);
    if (item === undefined) throw new RangeError(`a list lacks its item ${index}`);
    result.push(item);
  }
  return result;
}

function requireText(piece: unknown): string {
  if (typeof piece !== 'string') throw new RangeError('a piece of a text is no text');
  return piece;
}

/** Ids such as `constructor` must not find what objects inherit. */
function ownValue(container: Container, key: string): unknown {
  return Object.hasOwn(container, key) ? container[key] : undefined;
}
