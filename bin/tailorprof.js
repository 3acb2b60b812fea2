#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { ensureBuilt } from '../entries/ensure-built.js';

// Only a clone has the script that also installs packages.
await ensureBuilt('scripts/set-up.js', 'scripts/build.js');

const asked = process.argv.slice(2).join(' ');
const help =
  asked.endsWith('--help') && JSON.parse(readFileSync(new URL('../dist/prepared/help.json', import.meta.url)))[asked];
if (help) process.stdout.on('error', () => {}).write(help);
else await import('../dist/cli/main.js');
