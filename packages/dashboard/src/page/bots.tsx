import type { BotStatus } from '@riskrail/bot-gateway';
import { timeOfDay, zoneName } from '@riskrail/core';
import type { JSX } from 'preact';
import type { DaemonStatus } from '../api/daemon-status.js';

export function Bots({
  status: { botGateway, bots = [], timezone },
}: {
  status: DaemonStatus;
}): JSX.Element | null {
  if (!botGateway) return null;
  return (
    <section class="panel bots" aria-label="Bots">
      <h2>
        Bots <small>{botGateway.apiUrl}</small>
      </h2>
      <table>
        <thead>
          <tr>
            <th scope="col">Key</th>
            <th scope="col">Orders</th>
            <th scope="col">Refused</th>
            <th scope="col">Budget</th>
          </tr>
        </thead>
        <tbody>
          {bots.map((bot) => (
            <Row key={bot.name} bot={bot} timezone={timezone} />
          ))}
        </tbody>
      </table>
    </section>
  );
}

function presenceOf({ connected, lastSeenAt }: BotStatus, timezone: string): string {
  if (connected) return 'connected';
  return lastSeenAt === null
    ? 'not seen yet'
    : `last seen ${timeOfDay(Date.parse(lastSeenAt), timezone)} ${zoneName(timezone)}`;
}

function Row({ bot, timezone }: { bot: BotStatus; timezone: string }): JSX.Element {
  const { used, limit } = bot.budget;
  return (
    <tr>
      <th scope="row">
        {bot.name}{' '}
        <small class="dotted" data-tone={bot.connected ? 'good' : 'quiet'}>
          {presenceOf(bot, timezone)}
        </small>
        {bot.lastRefusal !== null && <p>Last refused: {bot.lastRefusal}</p>}
      </th>
      <td>{bot.orders}</td>
      <td class="figure" data-tone={bot.refusals > 0 ? 'warn' : undefined}>
        {bot.refusals}
      </td>
      <td title={`Its requests in the last minute, of the ${limit} that all bots share`}>
        {used} <small>of {limit}</small>
      </td>
    </tr>
  );
}
