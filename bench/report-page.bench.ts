import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { packageRoot } from '../native/toolchain.js';
import { median, milliseconds, type Benchmark, type Figure } from './benchmark.js';
import { launchChromium } from './chromium.js';
import { recording } from './perf-data.bench.js';

const views = ['Plan', 'Table', 'Timeline', 'Code', 'Flame graph'];
const wantedSamples = 10e6;
const trialRepeats = 10;

function tailorprof(...args: string[]): string {
  const bin = join(packageRoot, 'bin/tailorprof.js');
  return execFileSync(process.execPath, [bin, ...args], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: 1 << 28,
  });
}

function samplesIn(path: string): number {
  return JSON.parse(tailorprof('info', path, '--format', 'json')).samples;
}

/** Polls a query of about 500 operators until it has given ten million samples. */
function recordLargePlan(path: string): void {
  const parts = Array.from(
    { length: 84 },
    (_, index) =>
      `(select sum(l_quantity) from ${index % 12 === 0 ? 'lineitem' : '(select * from lineitem limit 9000) l'}, orders
        where l_orderkey = o_orderkey and o_totalprice > ${index * 2000})`,
  );
  const flags = ['--scale', '0.05', '--threads', '1', '--sampler', 'poll', '--frequency', '700000', '-o', path];
  const run = (repeat: number): number => {
    tailorprof('query', `select ${parts.join(' + ')} from region limit 1`, ...flags, '--repeat', `${repeat}`);
    return samplesIn(path);
  };
  // On a busy machine the poller misses most samples, and no number of repeats would do.
  run(Math.min(800, Math.ceil((2 * trialRepeats * wantedSamples) / run(trialRepeats))));
}

/** In the page: from the last release of the pointer to the first frame that is drawn after it. */
const stopwatch = `addEventListener('pointerup', ({ timeStamp }) => {
  window.answered = new Promise((resolve) =>
    setTimeout(() => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)))));
}, true)`;

async function open(browser: Browser, path: string): Promise<{ page: Page; usable: number }> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  await page.addInitScript(stopwatch);
  await page.goto(pathToFileURL(path).href);
  await page.waitForSelector('.operator');
  const usable = 'new Promise((resolve) => requestAnimationFrame(() => setTimeout(() => resolve(performance.now()))))';
  return { page, usable: await page.evaluate<number>(usable) };
}

/** The slowest view's median time to answer an action. */
async function slowestAnswer(page: Page, act: (round: number) => Promise<void>): Promise<number> {
  const medians = [];
  for (const name of views) {
    await page.getByRole('tab', { name }).click();
    const times = [];
    for (let round = 0; round < 3; round++) {
      await act(round);
      times.push(await page.evaluate<number>('window.answered'));
      await page.keyboard.press('Escape');
    }
    medians.push(median(times));
  }
  return Math.max(...medians);
}

async function measurePage(
  browser: Browser,
  title: string,
  input: string[],
  path: string,
): Promise<{ page: Page; figures: Figure[] }> {
  const writing = await milliseconds(() => tailorprof('report', ...input, '-o', path));
  const openings = [];
  for (let round = 0; round < 3; round++) {
    const { page, usable } = await open(browser, path);
    openings.push(usable);
    await page.close();
  }
  const { page } = await open(browser, path);
  const samples = Number((await page.textContent('[data-fact=Samples]'))!.replaceAll(',', ''));
  const strip = (await page.locator('.strip').boundingBox())!;
  const selecting = await slowestAnswer(page, (round) => page.locator('.ranking').nth(round).click());
  const dragging = await slowestAnswer(page, async (round) => {
    await page.mouse.move(strip.x + 100 * (round + 1), strip.y + 20);
    await page.mouse.down();
    await page.mouse.move(strip.x + strip.width - 100, strip.y + 20);
    await page.mouse.up();
  });
  await page.getByRole('tab', { name: 'Plan' }).click();
  const figures = [
    { name: 'samples', value: samples / 1e6, unit: 'million', atLeast: 10 },
    { name: 'writing the page', value: writing / 1000, unit: 's' },
    { name: 'size of the page', value: statSync(path).size / 1e6, unit: 'MB', atMost: 5 },
    { name: 'until the plan is drawn', value: median(openings) / 1000, unit: 's', atMost: 2 },
    { name: 'selecting an operator', value: selecting, unit: 'ms', atMost: 100 },
    { name: 'selecting a time range', value: dragging, unit: 'ms', atMost: 100 },
  ];
  return { page, figures: figures.map((figure) => ({ ...figure, name: `${title}: ${figure.name}` })) };
}

async function readability(page: Page): Promise<Figure[]> {
  const boxes = async (selector: string): Promise<{ x: number; y: number; width: number; height: number }[]> =>
    page.evaluate(`[...document.querySelectorAll('${selector}')].map((box) => box.getBoundingClientRect().toJSON())`);
  type Box = Awaited<ReturnType<typeof boxes>>[number];
  const overlap = (a: Box, b: Box): boolean =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const [[viewport], [hottest], opening] = [await boxes('.plan'), await boxes('.hottest'), await boxes('.plan .paper')];
  const scale = await page.evaluate<number>(`document.querySelector('.plan svg').getScreenCTM().a`);
  const fontSize = await page.evaluate<number>(
    `parseFloat(getComputedStyle(document.querySelector('.plan .name')).fontSize)`,
  );
  await page.getByRole('button', { name: 'Unfold all' }).click();
  const all = await boxes('.plan .paper');
  const overlapping = all.filter((a) => all.some((b) => a !== b && overlap(a, b)));
  return [
    { name: 'Large plan: operators', value: all.length, unit: '', atLeast: 500 },
    { name: 'Large plan: boxes when it opens', value: opening.length, unit: '', atMost: 40 },
    { name: 'Large plan: size of their names', value: fontSize * scale, unit: 'px', atLeast: 10 },
    { name: 'Large plan: hottest operators in view', value: Number(overlap(hottest, viewport)), unit: '', atLeast: 1 },
    { name: 'Large plan: boxes that overlap, unfolded', value: overlapping.length, unit: '', atMost: 0 },
  ];
}

const benchmark: Benchmark = {
  title: 'The HTML report',
  method: `Two real recordings of ten million samples become pages: the perf.data of the section on perf, and the reference
engine polled at 700 kHz while it repeats a query of 500 operators. Headless Chromium, without a GPU, opens each from
disk in a window of 1440 by 900. Opening is the median of three, from navigation to the first frame with the plan. An
answer runs from the release of the mouse to the next frame drawn: the median of three, in the view where it is slowest.`,
  async run(record) {
    const folder = mkdtempSync(join(tmpdir(), 'tailorprof-bench-'));
    const browser = await launchChromium();
    try {
      const perf = recording(10);
      const dictionaries = ['--dictionary', join(perf, 'dictionary.json')];
      const small = await measurePage(
        browser,
        'perf',
        [join(perf, 'perf.data'), ...dictionaries],
        join(folder, 'perf.html'),
      );
      small.figures.forEach(record);
      await small.page.close();

      recordLargePlan(join(folder, 'large.tprof'));
      const large = await measurePage(browser, 'Large plan', [join(folder, 'large.tprof')], join(folder, 'large.html'));
      [...large.figures, ...(await readability(large.page))].forEach(record);
    } finally {
      await browser.close();
      rmSync(folder, { recursive: true, force: true });
    }
  },
};

export default benchmark;
