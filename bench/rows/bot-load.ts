import assert from 'node:assert/strict';
import { startChild } from '../child-process.js';
import { figure, median, note, verdict } from '../figures.js';
import { breach, flow, holdOne, startDaemon } from '../gateway/contestant.js';
import type { BotsProcess } from '../processes/bots.js';

const BOTS = 5;
const BREACHES = 20;
/** Together the breaches last more than a minute, so that the rate limit could be met. */
const CALM_MS = 1_500;

export async function run(): Promise<void> {
  const [alone, busy] = await Promise.all([startDaemon(), startDaemon({ servesBots: true })]);
  await busy.ready(0, []);
  const urls = await busy.botUrls();
  const bots = await startChild<BotsProcess>('bots');
  await bots.call('logIn', {
    apiUrl: urls.apiUrl,
    userName: busy.gateway.userName,
    apiKey: busy.gateway.apiKey,
  });
  for (let count = 0; count < BOTS; count++) await bots.call('addBot', urls);

  for (let round = 0; round < BREACHES; round++) {
    for (const contestant of [busy, alone]) {
      await holdOne(contestant);
      await flow([contestant], CALM_MS);
      await breach(contestant);
    }
  }
  const { events, answers, turnedAway } = await bots.call('heard');
  assert(events > 0 && answers > 0, 'The bots heard nothing');
  await bots.stop();
  await Promise.all([alone.stop(), busy.stop()]);

  const [aloneMs, busyMs] = [median(alone.samples), median(busy.samples)];
  note('With no bots', `median ${figure(aloneMs)} ms, of ${BREACHES}`);
  note(`With ${BOTS} bots`, `median ${figure(busyMs)} ms, of ${BREACHES}`);
  note('The bots had', `${events} events, ${answers} answers, and ${turnedAway} polls past their share`);
  verdict('Breaching quote to close served', busyMs / aloneMs, 'x', { atMost: 1 });
  verdict('429s from the gateway', busy.gateway.requests(({ status }) => status === 429).length, '', {
    atMost: 0,
  });
}
