import { formatMoney } from '@riskrail/core';
import type { AccountStatus, PositionStatus } from '@riskrail/engine';
import type { JSX } from 'preact';
import { price, signedMoney, toneOfMoney } from './format.js';

export function Positions({ account }: { account: AccountStatus }): JSX.Element {
  const { positions, orders } = account;
  return (
    <section class="panel positions" aria-label="Positions">
      <h2>
        Positions
        <small>
          {positions.length === 0 && 'Flat, with '}
          {orders.length === 1 ? '1 working order' : `${orders.length || 'no'} working orders`}
        </small>
      </h2>
      {positions.length > 0 && (
        <table>
          <thead>
            <tr>
              <th scope="col">Position</th>
              <th scope="col">Entry</th>
              <th scope="col" class="optional">
                Price
              </th>
              <th scope="col">Stop</th>
              <th scope="col">Open P&amp;L</th>
            </tr>
          </thead>
          <tbody>
            {positions.map((position) => (
              <Row key={position.contractId} position={position} />
            ))}
          </tbody>
        </table>
      )}
      {positions.length > 0 && <StopRisk account={account} />}
    </section>
  );
}

function StopRisk({
  account: { riskAtStop = null, roomAfterStops = null },
}: {
  account: AccountStatus;
}): JSX.Element {
  return (
    <dl class="figures">
      <div>
        <dt>Risk at the stops</dt>
        <dd class="figure" data-tone={riskAtStop === null ? 'warn' : undefined}>
          {riskAtStop === null ? 'Unknown' : formatMoney(riskAtStop)}
        </dd>
      </div>
      {roomAfterStops !== null && (
        <div>
          <dt>Room after them</dt>
          <dd class="figure" data-tone={roomAfterStops > 0 ? undefined : 'bad'}>
            {formatMoney(roomAfterStops)}
          </dd>
        </div>
      )}
    </dl>
  );
}

function Row({ position }: { position: PositionStatus }): JSX.Element {
  const size = Math.abs(position.size);
  const uncovered = position.stops.reduce((left, stop) => left - stop.size, size);
  return (
    <tr>
      <th scope="row" title={position.contractId}>
        {position.symbol} <small>{`${position.size > 0 ? 'long' : 'short'} ${size}`}</small>
      </th>
      <td>{price(position.averagePrice)}</td>
      <td class="optional">{price(position.mark)}</td>
      <td>
        {position.stops.map((stop, index) => (
          <div key={index}>
            {stop.size !== size && <small>{stop.size} at </small>}
            {stop.price === null ? 'Trailing' : price(stop.price)}
          </div>
        ))}
        {uncovered > 0 && (
          <div class="figure" data-tone="warn">
            {uncovered === size ? 'No stop' : `${uncovered} with no stop`}
          </div>
        )}
      </td>
      <td class="figure" data-tone={toneOfMoney(position.unrealizedPnl)}>
        {position.unrealizedPnl === null ? 'No price' : signedMoney(position.unrealizedPnl)}
      </td>
    </tr>
  );
}
