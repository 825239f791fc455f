import type { Clock, RiskEvent } from '@riskrail/core';

/** An event, and how many like it it stands for. */
export interface Occurrence {
  readonly event: RiskEvent;
  readonly count: number;
}

/** What goes into one message. The first one says what the message is about. */
export type Group = [Occurrence, ...Occurrence[]];

/** Copied orders fill within a moment of each other. */
const GATHER_MS = 2000;

export function accountOf(event: RiskEvent): number | undefined {
  return 'accountId' in event ? event.accountId : undefined;
}

function matterOf({ event, count }: Occurrence): string {
  const details = ['rule', 'code', 'pattern', 'advisor', 'measure'].map((key) => Reflect.get(event, key));
  return JSON.stringify([event.type, event.severity, count > 1, details]);
}

function hasAccount(group: Group, accountId: number): boolean {
  return group.some(({ event }) => accountOf(event) === accountId);
}

function isLockFor([{ event: first }]: Group, event: RiskEvent): boolean {
  return event.type === 'lock.started' && first.type === 'rule.violated' && first.rule === event.rule;
}

/** Makes one message of the same news from several accounts, and of a breach and its lock. */
export class Gathering {
  readonly #groups: Group[] = [];
  #cancel: (() => void) | null = null;

  constructor(
    private readonly clock: Clock,
    private readonly hasSeveralAccounts: () => boolean,
    private readonly pass: (group: Group) => void,
  ) {}

  add(occurrence: Occurrence): void {
    const group = this.#groupFor(occurrence);
    if (group) group.push(occurrence);
    else this.#groups.push([occurrence]);
    if (!this.#cancel) this.#flushInTime(occurrence.event);
  }

  flush(): void {
    this.#cancel?.();
    this.#cancel = null;
    for (const group of this.#groups.splice(0)) this.pass(group);
  }

  /** Never one that goes before the account's earlier news, so that the last word on each is its present state. */
  #groupFor(occurrence: Occurrence): Group | undefined {
    const accountId = accountOf(occurrence.event);
    if (accountId === undefined) return undefined;
    const own = this.#groups.filter((group) => hasAccount(group, accountId));
    const breach = own.findLast((group) => isLockFor(group, occurrence.event));
    if (breach) return breach;
    const latest = this.#groups.findLastIndex((group) => hasAccount(group, accountId));
    const matter = matterOf(occurrence);
    return this.#groups.slice(latest + 1).find(([first]) => matterOf(first) === matter);
  }

  #flushInTime(event: RiskEvent): void {
    if (accountOf(event) !== undefined && this.hasSeveralAccounts()) {
      this.#cancel = this.clock.after(GATHER_MS, () => this.flush());
    } else if (event.type === 'rule.violated' && event.goals.some(({ type }) => type === 'lock')) {
      // Its lock is told in this same turn.
      const nextTurn = setImmediate(() => this.flush());
      this.#cancel = () => clearImmediate(nextTurn);
    } else {
      this.flush();
    }
  }
}
