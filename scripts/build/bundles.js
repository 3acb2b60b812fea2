import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder, isOutdated, replace } from './files.js';

/** The licences of the packages that went into a bundle, as a comment. */
function licences(inputs) {
  const packages = new Set(inputs.flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []));
  const texts = [...packages].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => readFileSync(join(folder, name), 'utf8').trim()),
  );
  const names = [...packages].map((folder) => folder.replace(/^.*node_modules\//, ''));
  return texts.length > 0 ? `/*! Includes ${names.join(', ')}.\n\n${[...new Set(texts)].join('\n\n')}\n*/\n` : '';
}

async function bundle(options) {
  const { build } = await import('esbuild');
  const settings = { bundle: true, write: false, metafile: true, logLevel: 'silent', absWorkingDir: process.cwd() };
  const { outputFiles, metafile } = await build({ ...settings, ...options });
  const notice = licences(Object.keys(metafile.inputs));
  for (const { path, text } of outputFiles) replace(path, path.endsWith('.js') ? text + notice : text);
}

/** The HTML report embeds the viewer as one script and one style sheet. */
export async function bundleViewer() {
  if (!isOutdated('dist/viewer/main.js', [...filesUnder('viewer'), 'sdk/reports/intervals.ts'])) return;
  await bundle({ entryPoints: ['viewer/main.tsx'], outdir: 'dist/viewer', minify: true });
}

/** inversify is hundreds of modules, and loading them one by one would take longer than most reports. */
export async function bundleInversify() {
  const outfile = 'dist/prepared/inversify.js';
  if (!isOutdated(outfile, ['package.json'])) return;
  const stdin = { contents: "export { Container } from 'inversify';", resolveDir: process.cwd() };
  await bundle({ stdin, outfile, platform: 'node', format: 'esm', minify: true });
}
