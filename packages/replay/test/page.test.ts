import { dailyRealizedLoss, noStopLossGrace, presetRules } from '@riskrail/rules';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { browserPath } from '../../dashboard/test/browser.js';
import { exampleExport, renderPage, replayHistory, tryLossLimits } from '../src/index.js';
import { lot, read } from './rows.js';

const settings = { rules: [dailyRealizedLoss({ limit: 500 }), noStopLossGrace()] };
const pageOf = (history) =>
  renderPage(replayHistory(history, settings), { limits: tryLossLimits(history), ownLimit: 500 });

it.skipIf(!browserPath)(
  "shows the report in a browser, loads nothing, and keeps the user's text as text",
  async () => {
    const history = read(`${exampleExport()}<img src=x id=planted>\n`)._unsafeUnwrap();
    const browser = await chromium.launch({ executablePath: browserPath });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.setContent(pageOf(history));

    expect(await page.locator('h1').textContent()).toMatch(/would have saved you \$[\d,.]+/);
    expect(await page.locator('h2').allTextContents()).toEqual([
      'Equity curves',
      'Your worst days',
      'What each rule saved or cost',
      'Across daily loss limits',
      'Your trading',
      'By hour of day',
      'By trade number',
      'Calendar',
      'Patterns',
      'Day by day',
      'Read with care',
    ]);
    const [actual, guarded] = await page
      .locator('polyline')
      .evaluateAll((lines) => lines.map(({ points }) => points[30].y));
    expect(guarded).toBeLessThan(actual);
    expect(await page.locator('tr', { hasText: 'no_stop_loss_grace' }).textContent()).toContain('Not judged');

    await page.locator('summary', { hasText: 'breach' }).first().click();
    expect(await page.locator('details[open]').innerText()).toContain('Prevented');
    expect(await page.locator('.notes').textContent()).toContain('<img src=x id=planted>');
    expect(await page.locator('#planted').count()).toBe(0);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
    expect(await page.locator('.tile', { hasText: 'Win rate' }).innerText()).toMatch(
      /\d+%\s+\d+ of \d+ trades/,
    );
    expect(await page.locator('.month > [title]').count()).toBe(30);

    const rules = presetRules('topstep-50k');
    const spiral = { lots: [lot('09:00', '09:05', -950), lot('09:10', '09:15', -1_100)], notes: [] };
    const limits = tryLossLimits(spiral, { limits: [900], rules });
    await page.setContent(renderPage(replayHistory(spiral, { rules }), { limits, ownLimit: 900 }));
    expect(await page.locator('h1').textContent()).toMatch(
      /failed on day 1. Guarded, it would have stayed open/,
    );
    const rows = await page.locator('section', { hasText: 'Across daily' }).locator('tr').allInnerTexts();
    expect(rows.map((row) => row.split('\t'))).toEqual([
      ['Limit', 'Pass', 'Fail', 'Open', 'Result', 'Saved', 'Days locked'],
      ['$900 (yours)', '0', '0', '1', '-$950', '+$1,100', '1'],
      ['None', '0', '1', '0', '-$2,050', '$0', '0'],
    ]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
    expect(requests).toEqual([]);
  },
);

it.each([[[]], [[lot('09:00', '09:05', 0)]], [[lot('09:00', '09:05', 9_000_000)]]])(
  'draws sound figures for %#',
  (lots) => {
    expect(pageOf({ lots, notes: [] })).not.toMatch(/NaN|Infinity|undefined/);
  },
);
