import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadPlugins } from '../../cli/plugins.js';
import { Analysis, loadDictionary, openProfile, renderReport } from '../../sdk/index.js';
import { isOperator } from '../../sdk/plans/identity.js';
import { fixture, record, requiresPerf, run } from '../perf/recording.js';
import { tailorprof, tailorprofJson } from '../support/command-line.js';
import { scratchFolder } from '../support/paths.js';
import { recordedJoins, recordedQ3 } from '../support/recorded-queries.js';
import { requiresCorpus } from '../support/requirements.js';
import { profileSql, requiresSpark, sparkHome } from '../support/spark.js';
import {
  assertShown,
  assertTable,
  chooseLevel,
  dragRange,
  fact,
  inkOn,
  numberIn,
  settled,
  show,
  useBrowser,
} from './browser.js';

/** A recording's page, from the command line, and its JSON reports. */
async function subjectOf(path: string, dictionary?: string) {
  const {
    status,
    stdout: html,
    stderr,
  } = tailorprof(['report', path, '--format', 'html', ...(dictionary ? ['-d', dictionary] : [])]);
  assert.equal(status, 0, stderr);
  const options = { plugins: await loadPlugins(), dictionaries: dictionary ? [await loadDictionary(dictionary)] : [] };
  const report = async (level: string, filter = {}, view = 'table') =>
    JSON.parse(
      await renderReport(new Analysis(await openProfile(path, options), { runs: 'merged', ...filter }), {
        level,
        view,
        format: 'json',
      }),
    );
  return { html, report };
}

describe('the HTML report in Chromium', () => {
  const browser = useBrowser();

  // Spark takes as long as the suites before its own, so it runs beside them.
  let sparkProfile: Promise<string> | undefined;
  before(() => {
    recordedQ3();
    const sql =
      'select id % 1000 as k, sum(xxhash64(id, id * 3) % 7) from range(40000000) where hash(id) % 3 != 0 group by 1';
    if (sparkHome(4)) sparkProfile = profileSql(4, sql);
    sparkProfile?.catch(() => {});
  });
  after(() => sparkProfile?.catch(() => {}));

  /** What must hold for any engine. `lower` is a level below its operators. */
  function explores(subject: () => Awaited<ReturnType<typeof subjectOf>>, lower: string) {
    it('opens on the plan, with the figures of the JSON report', async () => {
      const page = await browser.open(subject().html);
      const plan = await subject().report('operator', {}, 'plan');
      await page.waitForSelector('.operator');
      const title = await page.locator('.panel .toolbar strong').allTextContents();
      const nodes = plan.components
        .filter(({ dictionary }) => dictionary === title[0])
        .filter((node) => isOperator(node) || node.samples > 0);
      assert.equal(await page.locator('.operator').count(), nodes.length);
      for (const node of nodes) {
        const box = page.locator(`.operator[data-id="${node.id}"]`);
        assertShown((await box.getAttribute('aria-label')).split(', ').at(-1), node);
        assertShown(await box.locator('.subtree').textContent(), node.subtree);
      }
      const hottest = await page.getAttribute('.hottest', 'data-id');
      assert.ok(
        nodes.every(({ share }) => share <= nodes.find(({ id }) => id === hottest).share + 1e-9),
        hottest,
      );
      assert.deepEqual([await fact(page, 'Event'), numberIn(await fact(page, 'Lost'))], [plan.event, plan.lost]);
      assertShown(await fact(page, 'Unattributed'), plan.otherShares.unattributed);
      assert.equal((await page.textContent('aside')).includes('Skid correction'), plan.skid !== undefined);
    });

    it('switches to every level', async () => {
      const page = await browser.open(subject().html, 'view=table');
      const levels = await page.getByRole('group', { name: 'Level' }).getByRole('button').allTextContents();
      assert.ok(levels.includes(lower) && levels.includes('thread'), `${levels}`);
      for (const level of levels) {
        await chooseLevel(page, level);
        await assertTable(page, await subject().report(level));
      }
    });

    it('filters by a dragged range, which a reload keeps', async () => {
      const page = await browser.open(subject().html, 'view=table');
      const range = await dragRange(page, 0.35, 0.97);
      const report = await subject().report('operator', range);
      assert.ok(report.samples > 0 && report.samples < (await subject().report('operator')).samples);
      await assertTable(page, report);
      await page.reload();
      await page.waitForSelector('.components');
      await assertTable(page, report);
      await chooseLevel(page, lower);
      await assertTable(page, await subject().report(lower, range));
      await show(page, 'Flame graph');
      await page.keyboard.press('ArrowDown');
      assert.equal(
        numberIn(/[\d,]+(?= samples)/.exec(await page.getByRole('status').textContent())[0]),
        report.samples,
      );
    });

    it('selects an operator, marks what it became, and filters to it', async () => {
      const page = await browser.open(subject().html);
      const id = await page.getAttribute('.hottest', 'data-id');
      await page.click('.hottest');
      const { components } = await subject().report('operator');
      assertShown(
        await fact(page, 'Share'),
        components.find((component) => component.id === id),
      );
      const narrowed = await subject().report(lower, { component: `operator:${id}` });
      assert.ok(
        (
          await page.textContent(`[data-direction=${lower === 'symbol' ? 'beside' : 'below'}] [data-level=${lower}]`)
        ).includes(narrowed.components[0].name),
      );

      await chooseLevel(page, lower);
      const marked = await page.$$eval('tr.related', (rows) => rows.map((row) => row.getAttribute('data-id')));
      assert.ok(marked.includes(narrowed.components[0].id));
      assert.ok((await page.locator('tr.unrelated').count()) > 0);
      await page.getByRole('button', { name: 'Show only this' }).click();
      await assertTable(page, narrowed);
    });
  }

  describe('on the reference engine', () => {
    let subject;
    before(async () => (subject = await subjectOf(recordedQ3())));
    explores(() => subject, 'ir');

    it('annotates the code, and shows where an instruction came from', async () => {
      const page = await browser.open(subject.html, 'view=code');
      const { functions } = await subject.report('operator', {}, 'code');
      const listing = functions.reduce((a, b) => (b.share > a.share ? b : a));
      const line = listing.blocks.flatMap(({ lines }) => lines).reduce((a, b) => (b.share > a.share ? b : a));
      const row = page
        .locator('tr.line')
        .filter({ has: page.getByText(line.text, { exact: true }) })
        .first();
      assertShown((await row.locator('.number').allTextContents()).join(' '), line);
      assert.ok((await row.locator('.owner .named').first().getAttribute('title')).startsWith(line.owners[0].name));
      const blocks = await page.$$eval('tr.block', (rows) =>
        rows.map(({ children }) => [...children].map((cell) => cell.textContent)),
      );
      const sampled = blocks.filter(([share]) => share !== '');
      assert.ok(sampled.length > 0);
      for (const [share, range, , name] of sampled)
        assertShown(
          `${share} ${range}`,
          listing.blocks.find((block) => block.name === name),
        );
      await row.click();
      await show(page, 'Plan');
      assert.ok(await page.locator(`.operator.related[data-id="${line.owners[0].id}"]`).isVisible());
    });

    it('draws a lane for each thread, and filters by thread', async () => {
      const page = await browser.open(subject.html, 'view=timeline');
      await page.getByRole('button', { name: 'By thread' }).click();
      const { components: threads } = await subject.report('thread');
      assert.deepEqual(await page.locator('.lane').allTextContents(), threads.map(({ name }) => name).sort());
      await page.getByRole('combobox', { name: 'Thread' }).selectOption({ label: threads[0].name });
      await chooseLevel(page, 'pipeline');
      const [busiest] = (await subject.report('pipeline', { thread: threads[0].id })).components;
      assert.equal(await page.textContent('.legend title'), busiest.name);
      await show(page, 'Table');
      await assertTable(page, await subject.report('pipeline', { thread: threads[0].id }));
    });

    it('plots the accesses of each operator', async () => {
      const page = await browser.open(subject.html, 'view=memory');
      const [busiest] = (await subject.report('operator', {}, 'memory')).components;
      assert.equal(
        numberIn(await page.textContent('.accesses .note')),
        busiest.regions.flatMap(({ points }) => points).length,
      );
      assert.equal(await page.textContent('.band title'), busiest.regions[0].name);
      assert.ok((await inkOn(page, '.accesses canvas')) > 100);
    });

    it('gives a component one colour in every view', async () => {
      const page = await browser.open(subject.html);
      const fill = (selector) => page.$eval(selector, (element) => getComputedStyle(element).fill);
      const colour = await fill('.hottest rect[fill]');
      await page.click('.hottest');
      await show(page, 'Timeline');
      assert.equal(await fill('.timeline .layer.selected'), colour);
      await show(page, 'Table');
      assert.equal(
        await page.$eval('tr.selected .swatch', (swatch) => getComputedStyle(swatch).backgroundColor),
        colour,
      );
    });

    it('downloads the plan and the timeline as SVG that stands alone', async () => {
      const page = await browser.open(subject.html);
      for (const view of ['Plan', 'Timeline']) {
        await show(page, view);
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          page.getByRole('button', { name: 'Download SVG' }).click(),
        ]);
        const text = readFileSync(await download.path(), 'utf8');
        const root = await page.evaluate(
          (svg) =>
            new DOMParser().parseFromString(svg, 'image/svg+xml').querySelector('parsererror, svg > rect').outerHTML,
          text,
        );
        assert.match(root, /^<rect/);
        assert.match(text, /HashJoin/);
        assert.doesNotMatch(text, /var\(/);
      }
    });

    it('works from the keyboard alone', async () => {
      const page = await browser.open(subject.html);
      const press = async (...keys) => {
        for (const key of keys) await page.keyboard.press(key).then(() => settled(page));
      };
      await press('ArrowDown');
      assert.equal(await page.locator('.hottest.selected').count(), 1);
      await press('ArrowUp');
      assert.equal(await page.locator('.operator.selected:not(.hottest)').count(), 1);
      await press('Escape', '2', '/', ...'scan', 'Enter', 'ArrowDown');
      const names = await page.locator('tr[data-id] .named').allTextContents();
      assert.ok(names.length > 1 && names.every((name) => name.startsWith('Scan')), `${names}`);
      assert.equal(await page.textContent('tr.selected .named'), names[0]);
      await press('Escape', 'Escape', ']', 'r', 'ArrowRight', 'Shift+ArrowRight', 't');
      await page.waitForURL(/level=pipeline&from=\d+&until=\d+&theme=dark/);
      assert.equal(await page.getAttribute('html', 'data-theme'), 'dark');
      await press('?');
      assert.ok(await page.getByRole('dialog').isVisible());
    });

    it('sorts the table by any heading, both ways', async () => {
      const page = await browser.open(subject.html, 'view=table');
      const rows = async () =>
        (await page.locator('tr[data-id] td:nth-child(3)').allTextContents()).filter(Boolean).map(numberIn);
      await page.getByRole('button', { name: 'Rows' }).click();
      const descending = await rows();
      assert.deepEqual(
        descending,
        descending.toSorted((a, b) => b - a),
      );
      await page.getByRole('button', { name: 'Rows' }).click();
      assert.deepEqual(await rows(), descending.reverse());
    });

    it('sets two plans side by side', async () => {
      const inputs = [recordedJoins('orders, partsupp'), recordedJoins('partsupp, orders')];
      const { components } = tailorprofJson(['diff', ...inputs]);
      const page = await browser.open(tailorprof(['diff', ...inputs, '--format', 'html']).stdout);
      const rows = page.locator('.changes tbody tr:not([aria-hidden])');
      assert.deepEqual(
        await rows.locator('.named').allTextContents(),
        components.map(({ label }) => label),
      );
      const moved = components.findIndex((row) => row.moved && row.kind === 'join');
      await rows.nth(moved).click();
      for (const [index, side] of ['before', 'after'].entries()) {
        assertShown(await rows.nth(moved).locator('.share').nth(index).textContent(), components[moved][side]);
        assert.equal(
          await page.getAttribute(`[aria-label=${side}] .operator.selected`, 'data-id'),
          components[moved][side].id,
        );
        assert.equal(await page.locator(`[aria-label=${side}] .layer.selected`).count(), 1);
      }
    });
  });

  describe('on perf', () => {
    let subject;
    before(async function () {
      requiresPerf(this);
      const folder = scratchFolder();
      run(folder, ['cc', '-O1', '-fno-omit-frame-pointer', fixture('known-cost-jit.c'), '-o', 'jit']);
      subject = await subjectOf(
        record(folder, ['-k', '1', '-g'], ['./jit', folder, '400']),
        join(folder, 'dictionary.json'),
      );
    });
    explores(() => subject, 'symbol');

    it('keeps the events of a public recording apart, each weighted by its periods', async function () {
      const { html, report } = await subjectOf(
        join(requiresCorpus(this), 'perf-data/quipper-piped.hw_and_sw-3.4.perf.data'),
      );
      const page = await browser.open(html, 'level=module');
      const events = (await report('module')).events.filter(({ samples }) => samples > 0);
      assert.ok(events.length > 1);
      for (const { name } of events) {
        await page.getByRole('combobox', { name: 'Event' }).selectOption({ label: name });
        await assertTable(page, await report('module', { event: name }));
      }
    });
  });

  describe('on Spark', () => {
    let subject;
    before(async function () {
      requiresSpark(this, 4);
      this.timeout(400_000);
      subject = await subjectOf(await sparkProfile);
    });
    explores(() => subject, 'line');

    it('narrows to one query, and shows its generated source', async () => {
      const page = await browser.open(subject.html);
      const name = await page.textContent('.panel .toolbar strong');
      await page.getByRole('combobox', { name: 'Query' }).selectOption({ label: name });
      await show(page, 'Code');
      assert.ok(numberIn(await fact(page, 'Samples')) < (await subject.report('operator')).samples);
      assert.match(await page.textContent('.code tbody'), /;/);
      assert.ok((await page.locator('.code .owner .named').count()) > 0);
    });
  });
});
