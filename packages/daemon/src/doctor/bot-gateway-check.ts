import { checkBotPort } from '@riskrail/bot-gateway';
import type { Config } from '@riskrail/config';
import type { Check } from '@riskrail/dashboard';
import type { Duty } from '../duty/duty.js';

/** @param duty null when no daemon is running */
export async function checkBotGateway({ botGateway }: Config, duty: Duty | null): Promise<Check[]> {
  if (!botGateway) return [];
  const found = (outcome: Check['outcome'], detail: string): Check[] => [
    { name: 'Bot gateway', outcome, detail },
  ];
  const urls = duty?.shift?.parts?.botGateway?.urls;
  if (urls) return found('ok', `Listening at ${urls.apiUrl}`);
  if (duty?.role === 'standby') return found('skipped', 'It is off on a standby.');

  const { port } = botGateway;
  const free = await checkBotPort(port);
  if (free.isErr()) return found('failed', free.error.message);
  if (duty?.shift?.isGuarding)
    return found('failed', `Port ${port} is free now, but was not at the start. Restart Riskrail.`);
  return found('ok', port === 0 ? 'It will take any free port.' : `Port ${port} is free.`);
}
