import { join } from 'node:path';
import { escapeXml, type Launch, type ServicePlan } from './service-plan.js';

const LABEL = 'local.riskrail';

function definition({ command, folder, mark, home }: Launch): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<!-- ${mark} -->
<plist version="1.0">
<dict>
  <key>Label</key><string>${LABEL}</string>
  <key>ProgramArguments</key>
  <array>
${command.map((word) => `    <string>${escapeXml(word)}</string>`).join('\n')}
  </array>
  <key>WorkingDirectory</key><string>${escapeXml(folder)}</string>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><true/>
  <key>ThrottleInterval</key><integer>30</integer>
  <key>ProcessType</key><string>Interactive</string>
  <key>StandardErrorPath</key><string>${escapeXml(join(home, 'Library', 'Logs', 'riskrail.log'))}</string>
</dict>
</plist>
`;
}

export function launchdPlan(launch: Launch): ServicePlan {
  const path = join(launch.home, 'Library', 'LaunchAgents', `${LABEL}.plist`);
  const session = `gui/${process.getuid?.()}`;
  const agent = `${session}/${LABEL}`;
  return {
    system: 'launchd',
    file: { path, text: definition(launch), encoding: 'utf8' },
    isEnabled: ['launchctl', 'print', agent],
    install: [
      { run: ['launchctl', 'enable', agent] },
      // This fails for an agent that is loaded already, and the next step for one that is not.
      { run: ['launchctl', 'bootstrap', session, path], ifItFails: '' },
      { run: ['launchctl', 'kickstart', agent] },
    ],
    uninstall: [{ run: ['launchctl', 'bootout', agent], ifItFails: '' }],
  };
}
