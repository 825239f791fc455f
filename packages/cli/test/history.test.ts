import { describe, expect, it } from 'vitest';
import { nothingMatches, parseBound, parseTypes } from '../src/history/filters.js';
import { historyCsv, historyTable } from '../src/history/formats.js';

const chicago = { reset: '17:00', timezone: 'America/Chicago' };
const now = Date.parse('2027-01-05T00:30:00Z');
const report = (message) => ({ type: 'system.error', at: now, severity: 'warning', accountId: 101, message });

describe('history filters', () => {
  it.for([
    ['--since', '2027-01-04', '2027-01-03T23:00:00Z'],
    ['--until', '2027-01-04', '2027-01-04T23:00:00Z'],
    ['--since', 'Today', '2027-01-04T23:00:00Z'],
    ['--since', 'yesterday', '2027-01-03T23:00:00Z'],
    ['--since', '2027-01-04 09:30', '2027-01-04T15:30:00Z'],
    ['--until', '2027-01-04T09:30Z', '2027-01-04T09:30:00Z'],
    ['--since', '90 min', '2027-01-04T23:00:00Z'],
  ])('reads %s %s', ([flag, text, time]) => {
    expect(parseBound(flag, text, chicago, now)).toBe(Date.parse(time));
  });

  it.for(['1/4/2027', '30', '2027', '2027-02-30', ''])('refuses the time "%s"', (text) => {
    expect(() => parseBound('--since', text, chicago, now)).toThrow('--since: cannot read');
  });

  it('does not let a mistyped rule pass for a clean record', () => {
    expect(nothingMatches('daily_realised_loss')).toContain('No built-in rule has that name');
    expect(nothingMatches('daily_realized_loss')).toBe('Nothing in the audit trail matches.');
  });

  it('takes whole types and first words, and refuses others', () => {
    expect(parseTypes('Lock, rule.violated')).toEqual(['lock.started', 'lock.ended', 'rule.violated']);
    expect(() => parseTypes('locks')).toThrow('has no "locks"');
  });
});

describe('history formats', () => {
  it("shows a table in the trading day's time zone", () => {
    expect(historyTable([report('Hello')], chicago.timezone)).toMatch(
      /2027-01-04 18:30:00 +101 +system.error +Hello\./,
    );
  });

  it.for([
    ['Lost $1,000, "again"', '"Lost $1,000, ""again""."'],
    ['=SUM(A1)', "'=SUM(A1)."],
    ['a;@b', `"a;'@b."`],
    ['two\nlines', 'two lines.'],
  ])('keeps %j as text in a spreadsheet', ([message, cell]) => {
    expect(historyCsv([report(message)]).split('\n')[1]).toBe(
      `2027-01-05T00:30:00.000Z,101,system.error,warning,,${cell}`,
    );
  });
});
