import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

interface Bindings {
  demangle_any(name: string): string;
  __wbg_set_wasm(exports: unknown): void;
}

/** The part of the WebAssembly API that Node's types leave out. */
declare const WebAssembly: {
  instantiate(code: Uint8Array, imports: object): Promise<{ instance: { exports: { __wbindgen_start(): void } } }>;
};

/** C++ and Rust names, as linkers know them. */
export function isMangled(name: string | undefined): name is string {
  return name !== undefined && /^_?_[ZR][\w$.@]+$/.test(name);
}

/** Drops the parameters of a function and what follows them, as `perf report` does. */
function withoutParameters(name: string): string {
  const bare = name.replace(/( \[clone [^\]]*\])+$/, '').replace(/( const)?( volatile)?( ?&&?)?$/, '');
  if (!bare.endsWith(')')) return name;
  for (let index = bare.length - 1, depth = 0; index > 0; index--) {
    if (bare[index] === ')') depth++;
    else if (bare[index] === '(' && --depth === 0) return bare.slice(0, index);
  }
  return name;
}

/** The package is built for bundlers, so its module is instantiated here. */
async function loadBindings(): Promise<Bindings> {
  const path = (file: string): string => createRequire(import.meta.url).resolve(`gecko-profiler-demangle/${file}`);
  const bindings: Bindings = await import(pathToFileURL(path('index_bg.js')).href);
  const { instance } = await WebAssembly.instantiate(readFileSync(path('index_bg.wasm')), {
    './index_bg.js': bindings,
  });
  bindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
  return bindings;
}

let bindings: Promise<Bindings> | undefined;

const longestSearched = 2000;

export async function loadDemangler(): Promise<(name: string) => string> {
  const { demangle_any: demangle } = await (bindings ??= loadBindings());
  const read = (mangled: string): string | undefined => {
    try {
      const readable = demangle(mangled);
      // What it cannot read comes back without the leading underscore.
      return mangled.endsWith(readable) && readable.length + 1 >= mangled.length ? undefined : readable;
    } catch {
      return undefined;
    }
  };
  // The library fails on some expressions in types. Those follow the name, and the name alone is what we show.
  const readName = (mangled: string): string | undefined => {
    for (let end = 3; end < Math.min(mangled.length, longestSearched); end++) {
      const name = 'IB'.includes(mangled[end]) ? undefined : read(mangled.slice(0, end));
      if (name !== undefined) return name;
    }
    return undefined;
  };
  return (name) => {
    const [mangled, stub] = name.endsWith('@plt') ? [name.slice(0, -4), '@plt'] : [name, ''];
    const whole = read(mangled);
    const readable =
      whole === undefined ? (/^_?_Z/.test(mangled) ? readName(mangled) : undefined) : withoutParameters(whole);
    return readable === undefined ? name : readable + stub;
  };
}
