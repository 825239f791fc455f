import { findPosition, type RiskEvent, refOf } from '@riskrail/core';
import { adviceOn, allClearOn, describeCommand, type Trouble } from './advice.js';
import { type Command, keyOf } from './command.js';
import type { EnforcerHost } from './host.js';

const REPEAT_MS = 30_000;

type About = Pick<RiskEvent<'enforcement.failed'>, 'at' | 'source' | 'accountId' | 'rule' | 'reason'>;

export function aboutCommand(host: EnforcerHost, { purpose }: Command): About {
  const { rule, reason } = purpose;
  return { at: host.clock.now(), source: 'enforcement', accountId: host.state().id, rule, reason };
}

/** Tells the trader to do a thing by hand, and takes that back as soon as it is no longer needed. */
export class Alarms {
  readonly #host: EnforcerHost;
  /** By key: the command that the trader was first told of, and when they were last told. */
  readonly #raised = new Map<string, { readonly command: Command; readonly at: number }>();

  constructor(host: EnforcerHost) {
    this.#host = host;
  }

  get size(): number {
    return this.#raised.size;
  }

  raise(command: Command, trouble: Trouble): void {
    const about = aboutCommand(this.#host, command);
    const earlier = this.#raised.get(keyOf(command));
    if (earlier && Math.abs(about.at - earlier.at) < REPEAT_MS) return;
    const first = earlier?.command ?? command;
    this.#raised.set(keyOf(command), { command: first, at: about.at });
    this.#host.emit({
      type: 'enforcement.failed',
      severity: 'critical',
      ...about,
      code: trouble.code,
      message: adviceOn(command, this.#host.state(), trouble),
      request: describeCommand(first, this.#host.state()),
    });
  }

  clear(key: string): void {
    const command = this.#raised.get(key)?.command;
    if (!command) return;
    this.#raised.delete(key);
    this.#host.emit({
      type: 'enforcement.recovered',
      severity: 'info',
      ...aboutCommand(this.#host, command),
      message: allClearOn(command, this.#host.state()),
      request: describeCommand(command, this.#host.state()),
    });
  }

  /** While a fill's rows are arriving the plan holds requests back, so only a position's end is proof then. */
  keepOnly(wanted: ReadonlySet<string>): void {
    const state = this.#host.state();
    for (const [key, { command }] of this.#raised) {
      const hasClosed = command.type === 'close' && !findPosition(state, refOf(command.position));
      if (!wanted.has(key) && (state.matched || hasClosed)) this.clear(key);
    }
  }
}
