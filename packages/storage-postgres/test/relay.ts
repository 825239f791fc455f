import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished, vi } from 'vitest';

/** A network path to the test's server that can fail in the ways a real one does. */
export async function relayTo(serverUrl) {
  const url = new URL(serverUrl);
  const serverPort = Number(url.port);
  const links = [];
  let state = 'up';

  const relay = createServer((near) => {
    near.on('error', () => {});
    if (state === 'down') return near.destroy();
    const far = connect(serverPort, '127.0.0.1').on('error', () => {});
    links.push({ near, far });
    if (state === 'up') near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  url.port = relay.address().port;

  function fail(next, breakLink) {
    state = next;
    for (const { near, far } of links) {
      near.unpipe(far);
      far.unpipe(near);
      breakLink(near, far);
    }
  }
  const cut = () => fail('down', (near, far) => [near.destroy(), far.destroy()]);
  onTestFinished(() => {
    cut();
    relay.close();
  });

  return {
    url: url.href,
    /** Both ends see their connections close. */
    cut,
    /** Only the client does. */
    cutClientSide: () => fail('down', (near) => near.destroy()),
    /** Nothing gets through, and nobody is told. */
    silence: () => fail('silent', () => {}),
    restore() {
      state = 'up';
    },
  };
}

/** Runs `work` with the driver's timeouts on a clock that races ahead. */
export async function withTimeoutsExpiring(work) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const racing = setInterval(() => vi.advanceTimersByTime(1_000), 1);
  try {
    return await work();
  } finally {
    clearInterval(racing);
    vi.useRealTimers();
  }
}
