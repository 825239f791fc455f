import type { Usage } from '@riskrail/core';
import { ruleTitle } from '@riskrail/core';
import type { RuleStatus } from '@riskrail/engine';
import type { JSX } from 'preact';
import { NEAR_SHARE } from '../api/near-limit.js';
import { amount, type Tone } from './format.js';

/** The last quarter of a trading session is hours long, and no cause for alarm. */
const NEAR_SECONDS = 15 * 60;
const UNIT_ORDER: readonly Usage['unit'][] = ['dollars', 'contracts', 'trades', 'seconds'];

export function Limits({ rules }: { rules: readonly RuleStatus[] }): JSX.Element {
  const meters = rules
    .flatMap((rule) => rule.usage.map((usage) => ({ rule, usage })))
    .sort((a, b) => UNIT_ORDER.indexOf(a.usage.unit) - UNIT_ORDER.indexOf(b.usage.unit));
  const others = rules.filter((rule) => rule.usage.length === 0);
  return (
    <section class="panel limits" aria-label="Room left">
      <h2>Room left</h2>
      <ul class="meters">
        {meters.map(({ rule, usage }) => (
          <Meter key={`${rule.name} ${usage.label}`} rule={rule} usage={usage} />
        ))}
      </ul>
      <ul class="other-rules">
        {others.map((rule) => (
          <li key={rule.name}>
            <b>{ruleTitle(rule.name)}</b> {rule.description} <Remarks rule={rule} />
          </li>
        ))}
      </ul>
    </section>
  );
}

function Meter({ rule, usage }: { rule: RuleStatus; usage: Usage }): JSX.Element {
  const { label, unit, limit, used, room } = usage;
  const share = used ? Math.min(1, used / limit) : 0;
  return (
    <li data-tone={toneOf(share, usage)} title={rule.description}>
      <span>{label}</span>
      <b>{room === null ? 'Unknown' : `${amount(Math.max(0, room), unit)} left`}</b>
      <meter value={share} aria-label={label} />
      <small>
        {used === null ? `Limit ${amount(limit, unit)}` : `${amount(used, unit)} of ${amount(limit, unit)}`}{' '}
        <Remarks rule={rule} />
      </small>
    </li>
  );
}

function Remarks({ rule }: { rule: RuleStatus }): JSX.Element {
  return (
    <>
      {rule.mode === 'observe' && <span class="tag">observing</span>}
      {rule.problem !== null && (
        <span class="figure problem" data-tone="warn">
          {rule.problem}
        </span>
      )}
    </>
  );
}

function toneOf(share: number, { unit, room }: Usage): Tone | undefined {
  if (unit === 'seconds' && room !== null && room > NEAR_SECONDS) return undefined;
  if (share >= 1) return 'bad';
  return share >= NEAR_SHARE ? 'warn' : undefined;
}
