import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { escapeXml, type Launch, type ServicePlan } from './service-plan.js';

const TASK = ['/TN', 'Riskrail'] as const;

/**
 * Only an administrator may register a task that runs at boot, at anyone's logon or outside a session, so this one
 * names its user. Its second trigger fires each minute, and is ignored while the daemon runs. The settings lift three
 * defaults: the limit of three days, the stop on battery power, and the low priority.
 */
function definition({ command, folder, mark, env }: Launch): string {
  const user = escapeXml([env.USERDOMAIN, env.USERNAME ?? userInfo().username].filter(Boolean).join('\\'));
  const quoted = command.map((word) => (/^[\w-]+$/.test(word) ? word : `"${word}"`));
  // A headless console has no window to close by mistake.
  return `<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
  <RegistrationInfo>
    <Description>Guards your TopstepX accounts. ${mark}</Description>
  </RegistrationInfo>
  <Triggers>
    <LogonTrigger>
      <UserId>${user}</UserId>
    </LogonTrigger>
    <TimeTrigger>
      <Repetition>
        <Interval>PT1M</Interval>
      </Repetition>
      <StartBoundary>2020-01-01T00:00:00</StartBoundary>
    </TimeTrigger>
  </Triggers>
  <Principals>
    <Principal id="Trader">
      <UserId>${user}</UserId>
      <LogonType>InteractiveToken</LogonType>
      <RunLevel>LeastPrivilege</RunLevel>
    </Principal>
  </Principals>
  <Settings>
    <MultipleInstancesPolicy>IgnoreNew</MultipleInstancesPolicy>
    <DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries>
    <StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
    <StartWhenAvailable>true</StartWhenAvailable>
    <ExecutionTimeLimit>PT0S</ExecutionTimeLimit>
    <Priority>4</Priority>
  </Settings>
  <Actions Context="Trader">
    <Exec>
      <Command>%SystemRoot%\\System32\\conhost.exe</Command>
      <Arguments>--headless ${escapeXml(quoted.join(' '))}</Arguments>
      <WorkingDirectory>${escapeXml(folder)}</WorkingDirectory>
    </Exec>
  </Actions>
</Task>
`;
}

export function taskSchedulerPlan(launch: Launch): ServicePlan {
  const path = join(tmpdir(), `riskrail-task-${process.pid}.xml`);
  return {
    system: 'Task Scheduler',
    file: { path, text: definition(launch), encoding: 'utf16le' },
    query: ['schtasks', '/Query', ...TASK, '/XML'],
    install: [
      { run: ['schtasks', '/Create', ...TASK, '/XML', path, '/F'] },
      { run: ['schtasks', '/Run', ...TASK], ifItFails: 'It did not start at once. Give it a minute.' },
    ],
    uninstall: [
      { run: ['schtasks', '/End', ...TASK], ifItFails: '' },
      { run: ['schtasks', '/Delete', ...TASK, '/F'] },
    ],
  };
}
