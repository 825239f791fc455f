import type { JSX } from 'preact';
import type { SetupOutcome, SetupReview } from '../../api/settings.js';
import { shortMoney } from '../format.js';
import { Step } from './step.js';

export function Backstops({ review: { backstops } }: { review: SetupReview }): JSX.Element | null {
  if (backstops.length === 0) return null;
  return (
    <>
      <p>
        Riskrail protects you only while this computer is on. As a backstop, set the{' '}
        <b>Personal Daily Loss Limit</b> in TopstepX's risk settings a little past Riskrail's. That one holds
        with the computer off.
      </p>
      <table>
        <thead>
          <tr>
            <th scope="col">Account</th>
            <th scope="col">Riskrail's limit</th>
            <th scope="col">Set in TopstepX</th>
          </tr>
        </thead>
        <tbody>
          {backstops.map(({ name, limit, backstop }) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>{shortMoney(limit)}</td>
              <td>
                <b>{shortMoney(backstop)}</b>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

interface DoneProps {
  readonly outcome: SetupOutcome;
  readonly review: SetupReview;
  readonly isObserving: boolean;
}

export function DoneStep({ outcome: { link, service }, review, isObserving }: DoneProps): JSX.Element {
  return (
    <Step
      title={isObserving ? 'Riskrail is observing, and closes nothing' : 'Riskrail is guarding your accounts'}
      action="Open the dashboard"
      onNext={() => link && location.assign(link)}
    >
      {service && (
        <p class="notice lines" data-tone={service.isInstalled ? 'good' : 'bad'}>
          {!service.isInstalled && <b>It will not start with this computer. </b>}
          {service.message}
        </p>
      )}
      {!service?.isInstalled && (
        <p class="notice" data-tone="warn">
          <b>Keep the terminal window open:</b> closing it stops Riskrail. <samp>riskrail run</samp> starts it
          again.
        </p>
      )}
      {link === null && <p>The dashboard could not open a port. The terminal says why.</p>}
      <p>If TopstepX has signed you out, sign in again now.</p>
      <Backstops review={review} />
    </Step>
  );
}
