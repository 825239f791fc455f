import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Account } from './account.js';
import { AttentionSwitches, useAnnouncements, useAttention } from './attention.js';
import { Header } from './header.js';
import { type Snapshot, useLive } from './live.js';
import { LostBanner, Notices } from './notices.js';
import { Overview } from './overview.js';
import { Timeline } from './timeline.js';

export function App(): JSX.Element {
  const attention = useAttention();
  const { snapshot, link } = useLive(attention.isOnWatch);
  useAnnouncements(attention, snapshot, link);
  const lost = link === 'lost';

  useLayoutEffect(() => {
    document.title = lost ? 'NO CONNECTION · Riskrail' : 'Riskrail';
  }, [lost]);

  return (
    <>
      {lost && <LostBanner status={snapshot?.status} />}
      <Header status={snapshot?.status} link={link} />
      {snapshot && !lost && <Notices status={snapshot.status} />}
      {snapshot && <Board snapshot={snapshot} lost={lost} stale={link !== 'live'} />}
      <footer>
        <AttentionSwitches attention={attention} />
      </footer>
    </>
  );
}

function Board({
  snapshot,
  lost,
  stale,
}: {
  snapshot: Snapshot;
  lost: boolean;
  stale: boolean;
}): JSX.Element {
  const { status } = snapshot;
  // In the address, so that a reload or a bookmark comes back to the same account.
  const [chosenId, setChosenId] = useState(Number(location.hash.slice(1)));
  const account =
    status.accounts.find((each) => each.id === chosenId) ??
    status.accounts.find(({ gone, canTrade }) => !gone && canTrade !== false) ??
    status.accounts[0];
  const several = status.accounts.length > 1;

  function choose(id: number): void {
    history.replaceState(null, '', `#${id}`);
    setChosenId(id);
  }

  return (
    <main class="board" data-stale={stale}>
      {several && <Overview snapshot={snapshot} chosenId={account?.id} lost={lost} onChoose={choose} />}
      {account ? (
        <Account key={account.id} account={account} snapshot={snapshot} lost={lost} />
      ) : (
        <p class="panel empty">No account is under guard yet.</p>
      )}
      <Timeline entries={snapshot.timeline} status={status} chosenId={account?.id} />
    </main>
  );
}
