import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { Analysis } from '../../attribution/analysis.js';
import { packageFile } from '../../files/package-files.js';
import type { ReportRequest } from '../../plugins/outputs.js';
import { hasSeveralPlans } from '../overview/overview.js';
import { titleOf } from '../title.js';
import { Collector } from './collector.js';
import { RunPacker } from './pack-run.js';
import type { PageData } from './page-data.js';

/** With the viewer itself, a page stays under 5 MB. */
const mostEncoded = 4_700_000;
/** More than this would take a browser too long to read, however well it compresses. */
const mostDecoded = 24_000_000;
const leastFullness = 1 / 1024;

/** A page that is too large is packed again at most this full, and a little emptier than its excess suggests. */
const leastShrinkage = 0.7;
const safetyMargin = 0.85;

function encode(pack: (fullness: number) => PageData): string {
  for (let fullness = 1; ;) {
    const json = JSON.stringify(pack(fullness));
    const encoded = gzipSync(json).toString('base64');
    const excess = Math.max(encoded.length / mostEncoded, json.length / mostDecoded);
    if (excess <= 1 || fullness <= leastFullness) return encoded;
    fullness = Math.max(leastFullness, fullness * Math.min(leastShrinkage, safetyMargin / excess));
  }
}

function escapeText(text: string): string {
  return text.replace(/[&<>]|\p{Cc}/gu, (character) => `&#${character.charCodeAt(0)};`);
}

function allow(source: string): string {
  return `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
}

/** One file that needs nothing else. Its policy lets only the viewer run, and forbids every request. */
export function pageText(title: string, pack: (fullness: number) => PageData): string {
  const [script, style] = ['js', 'css'].map((ending) =>
    readFileSync(packageFile(`dist/viewer/main.${ending}`), 'utf8'),
  );
  const policy = `default-src 'none'; img-src data:; script-src ${allow(script)}; style-src ${allow(style)}; base-uri 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeText(title.slice(0, 200))} · tailorprof</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<div id="page"><noscript>This report needs JavaScript.</noscript></div>
<script id="data" type="application/octet-stream">${encode(pack)}</script>
<script>${script}</script>
</body>
</html>
`;
}

export async function renderPage(
  analysis: Analysis,
  { level }: ReportRequest,
  opensOnOverview?: boolean,
): Promise<string> {
  const title = titleOf(analysis);
  const collector = await Collector.read(analysis, level ?? analysis.defaultLevel);
  const packer = new RunPacker(collector, title, opensOnOverview ?? (level === undefined && hasSeveralPlans(analysis)));
  return pageText(title, (fullness) => ({ run: packer.pack(fullness) }));
}
