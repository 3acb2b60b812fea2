import { readFileSync } from 'node:fs';
import { isOutdated, replace } from './files.js';

/** A dictionary's author is told all its faults. For a stream, the first is enough. */
const schemas = { dictionary: { allErrors: true, verbose: true }, 'agent-stream': { allowUnionTypes: true } };

async function compileSchema([name, options]) {
  const source = `schemas/${name}.schema.json`;
  const output = `dist/prepared/${name}-schema.cjs`;
  if (!isOutdated(output, [source, 'package.json'])) return;
  const [{ Ajv }, { default: standalone }] = await Promise.all([import('ajv'), import('ajv/dist/standalone/index.js')]);
  const schema = JSON.parse(readFileSync(source, 'utf8'));
  // ajv copies its whole error list at each reference that fails, which is quadratic, so references are inlined.
  const inlined = JSON.stringify({ ...schema, definitions: undefined }, (_key, value) =>
    value?.$ref ? schema.definitions[value.$ref.split('/').pop()] : value,
  );
  const ajv = new Ajv({ strictTuples: false, ...options, code: { source: true } });
  replace(output, standalone(ajv, ajv.compile(JSON.parse(inlined))));
}

/** Compiles the JSON Schemas once, so that no command has to load ajv. */
export function compileSchemas() {
  return Object.entries(schemas).map(compileSchema);
}
