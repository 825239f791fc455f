import type { Clock, Logger, RiskEvent, RiskEventType } from '@riskrail/core';
import { rankOf } from './alert.js';
import { allowancesFor, type DailyAllowance } from './daily-allowance.js';
import { DeliveryQueue } from './delivery-queue.js';
import { Gathering, type Group } from './gathering.js';
import type { AlertOptions } from './options.js';
import { Repeats } from './repeats.js';
import { sendersFor } from './services.js';
import { withinDeadline } from './time-limit.js';
import { endsTrouble, Troubles } from './troubles.js';
import { alertFor, TEST_ALERT, type Wording } from './wording.js';

export interface AlertsOptions extends Wording {
  readonly channels: readonly AlertOptions[];
  readonly clock: Clock;
  readonly logger: Logger;
  /** While true, an account's alert waits a moment for the same news from the others. */
  readonly hasSeveralAccounts?: () => boolean;
  /** Told once each time that a channel starts to fail. */
  readonly onFailing?: (message: string) => void;
}

export interface Alerts {
  /** Queues an alert on each channel whose severity the event reaches. It sends nothing before it returns. */
  notify(event: RiskEvent): void;
  /** A sentence for each channel whose alerts are not getting through. */
  problems(): string[];
  /** Gives waiting alerts three seconds to leave. */
  stop(): Promise<void>;
}

export interface AlertTest {
  /** Such as "discord", or "sms 2" when there are several. */
  readonly channel: string;
  /** Null when the service took the message. */
  readonly problem: string | null;
}

/** An event that gives the reason for the enforcement that starts in the same instant. */
type Cause = RiskEvent<'rule.violated' | 'lock.started'>;

interface Channel {
  notify(event: RiskEvent): void;
  problems(): string[];
  close(): Promise<unknown>;
}

/** Each repeats a `rule.violated`, or comes too often to be read. */
const NEVER_SENT: readonly RiskEventType[] = [
  'daily_loss.reached',
  'drawdown.alert',
  'quote.updated',
  'pnl.updated',
];

export function createAlerts(setup: AlertsOptions): Alerts {
  const allowances = allowancesFor(setup.channels, setup.clock);
  const channels = setup.channels.map((options) =>
    openChannel(options, nameOf(options, setup.channels), allowances.get(options), setup),
  );
  return {
    notify(event) {
      if (NEVER_SENT.includes(event.type)) return;
      for (const channel of channels) channel.notify(event);
    },
    problems: () => [...new Set(channels.flatMap((channel) => channel.problems()))],
    async stop() {
      await Promise.all(channels.splice(0).map((channel) => channel.close()));
    },
  };
}

/** Sends one test message to every channel, whatever its severity, without retries. */
export function testAlerts(channels: readonly AlertOptions[], clock: Clock): Promise<AlertTest[]> {
  return Promise.all(
    channels.map(async (options) => {
      const attempts = sendersFor(options).map((send) =>
        withinDeadline((signal) => send(TEST_ALERT, signal), clock),
      );
      const failure = (await Promise.all(attempts)).find((each) => each !== null);
      return { channel: nameOf(options, channels), problem: failure?.message ?? null };
    }),
  );
}

function nameOf(options: AlertOptions, all: readonly AlertOptions[]): string {
  const alike = all.filter((other) => other.type === options.type);
  return alike.length === 1 ? options.type : `${options.type} ${alike.indexOf(options) + 1}`;
}

function openChannel(
  options: AlertOptions,
  name: string,
  allowance: DailyAllowance | undefined,
  setup: AlertsOptions,
): Channel {
  const { clock, logger, onFailing, hasSeveralAccounts = () => false } = setup;
  const report = (problem: string): void => logger.warn({ channel: name }, `Alerts by ${name}: ${problem}`);
  const describe = (problem: string): string => `Alerts by ${name} are not getting through: ${problem}.`;
  const queues = sendersFor(options).map(
    (send) => new DeliveryQueue(send, clock, report, (problem) => onFailing?.(describe(problem))),
  );
  const troubles = new Troubles();
  function send(group: Group): void {
    const worded = alertFor(group, setup);
    const alert = allowance ? allowance.admit(worded) : worded;
    if (alert) for (const queue of queues) queue.add(alert);
  }
  const gathering = new Gathering(clock, hasSeveralAccounts, send);
  const repeats = new Repeats(clock, (event, count) => {
    troubles.noteSent(event);
    // A program reads the webhook, and counts on one event in each request.
    if (options.type === 'webhook') send([{ event, count }]);
    else gathering.add({ event, count });
  });
  let causes: Cause[] = [];

  return {
    notify(event) {
      // A trouble that was held back, and is over, must not go out after its end.
      const wasHeld = repeats.dropHeld((held) => endsTrouble(event, held));
      // Whoever was told of a trouble is told of its end at once, whatever that event's severity.
      const trouble = troubles.takeEndedBy(event);
      if (trouble) {
        // The last word must not be "do nothing" while a close is failing again.
        if (event.type === 'enforcement.recovered') repeats.reopen(trouble);
        repeats.addAtOnce(event);
        return;
      }
      const isFlapping = wasHeld && event.type === 'connection.restored';
      if (!isFlapping && rankOf(event.severity) < rankOf(options.minSeverity)) return;
      causes = causes.filter((cause) => cause.at === event.at);
      if (event.type === 'rule.violated' || event.type === 'lock.started') causes.push(event);
      if (!causes.some((cause) => onlyRestates(event, cause))) repeats.add(event);
    },
    problems: () => [
      ...queues.flatMap(({ problem }) => (problem === null ? [] : [describe(problem)])),
      ...(allowance?.isLow ? [`Of the alerts by ${name}, ${allowance.problem}.`] : []),
    ],
    close() {
      repeats.flush();
      gathering.flush();
      return Promise.all(queues.map((queue) => queue.close()));
    },
  };
}

function onlyRestates(event: RiskEvent, cause: Cause): boolean {
  return (
    event.type === 'enforcement.started' && event.accountId === cause.accountId && event.rule === cause.rule
  );
}
