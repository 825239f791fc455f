import { join } from 'node:path';
import type { Launch, ServicePlan } from './service-plan.js';

const UNIT = 'riskrail.service';

const withoutSpecifiers = (text: string): string => text.replaceAll('%', '%%');

/** systemd expands `$NAME` in the arguments, but not in the program's own path. */
function quote(word: string, index: number): string {
  if (/^[\w/.-]+$/.test(word)) return word;
  const escaped = withoutSpecifiers(word).replace(/["\\]/g, '\\$&');
  return `"${index === 0 ? escaped : escaped.replaceAll('$', () => '$$')}"`;
}

function definition({ command, folder, mark }: Launch): string {
  return `# ${mark}
[Unit]
Description=Riskrail
StartLimitIntervalSec=0

[Service]
WorkingDirectory=${withoutSpecifiers(folder)}
ExecStart=${command.map(quote).join(' ')}
Restart=always
RestartSec=10

[Install]
WantedBy=default.target
`;
}

export function systemdPlan(launch: Launch): ServicePlan {
  const configHome = launch.env.XDG_CONFIG_HOME || join(launch.home, '.config');
  return {
    system: 'systemd',
    file: { path: join(configHome, 'systemd', 'user', UNIT), text: definition(launch), encoding: 'utf8' },
    isEnabled: ['systemctl', '--user', 'is-enabled', UNIT],
    install: [
      { run: ['systemctl', '--user', 'daemon-reload'] },
      { run: ['systemctl', '--user', 'enable', '--now', UNIT] },
      {
        run: ['loginctl', '--no-ask-password', 'enable-linger'],
        ifItFails: 'It runs only while you are logged in, until `loginctl enable-linger` succeeds.',
      },
    ],
    uninstall: [{ run: ['systemctl', '--user', 'disable', '--now', UNIT] }],
  };
}
