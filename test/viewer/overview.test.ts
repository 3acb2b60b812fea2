import assert from 'node:assert/strict';
import { Analysis, renderReport } from '../../sdk/index.js';
import { manyRuns } from '../support/many-runs.js';
import { fact, numberIn, settled, useBrowser } from './browser.js';

describe('the overview in Chromium', () => {
  const browser = useBrowser();
  const pageOf = (runs: number, plans: number, options = {}) =>
    renderReport(new Analysis(manyRuns({ runs, plans }), { runs: 'merged' }), { format: 'html', ...options });

  it('is what several plans open on, and a click opens one with its own shares', async () => {
    const page = await browser.open(await pageOf(100, 3));
    const rows = await page.$$eval('.plan-row', (found) =>
      found.map((row) => [...row.children].map((cell) => cell.textContent)),
    );
    assert.deepEqual(
      rows.map(([name, runs, elapsed]) => [name, runs, elapsed]),
      [
        ['statement 0', '34', '340 ms'],
        ['statement 1', '33', '330 ms'],
        ['statement 2', '33', '330 ms'],
      ],
    );
    assert.match(rows[1].at(-1), /^Scan table1 50\.0%.*Slowest runs: statement 1 #/);

    await page.getByRole('button', { name: 'statement 1' }).click();
    await settled(page);
    assert.match(await page.getAttribute('.hottest', 'aria-label'), /^Scan table1, 50\.0%/);
    assert.equal(numberIn(await fact(page, 'Samples')), 330);
    await page.keyboard.press('0');
    await page.waitForSelector('.plan-row');
  });

  it('gives way to a level that is asked for, and to a single plan unless it is asked for itself', async () => {
    const opening = async (html: string) => (await browser.open(html)).textContent('[role=tab][aria-selected=true]');
    assert.equal(await opening(await pageOf(10, 3, { level: 'operator' })), 'Plan');
    assert.equal(await opening(await pageOf(10, 1)), 'Plan');
    assert.equal(await opening(await pageOf(10, 1, { view: 'overview' })), 'Overview');
  });
});
