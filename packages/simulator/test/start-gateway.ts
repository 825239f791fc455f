import { onTestFinished } from 'vitest';
import { type SimulatorOptions, startSimulator, type WireReply } from '../src/index.js';
import { manualClock } from './manual-clock.js';

export async function startGateway(options: SimulatorOptions = {}) {
  const clock = manualClock();
  const simulator = await startSimulator({ clock, ...options });
  onTestFinished(() => simulator.stop());
  const credentials = { userName: simulator.userName, apiKey: simulator.apiKey };
  const token = String(simulator.venue.call('Auth/loginKey', credentials).token);
  const post = (path: string, body: object | string = {}) =>
    fetch(`${simulator.apiUrl}/api/${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  const call = async (path: string, body?: object) => (await (await post(path, body)).json()) as WireReply;
  return { ...simulator, simulator, clock, credentials, token, post, call };
}
