import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { pageRoutes } from '../../api/routes.js';
import type { SettingsView, SetupStart } from '../../api/settings.js';
import { TextInput, useRequest } from '../forms/inputs.js';
import { ask } from '../request.js';
import { Step } from './step.js';

export function LoginStep({
  start,
  onDone,
}: {
  start: SetupStart;
  onDone: (view: SettingsView) => void;
}): JSX.Element {
  const [userName, setUserName] = useState(start.savedUserName ?? '');
  const [apiKey, setApiKey] = useState('');
  const request = useRequest();
  const hasSavedKey = userName === start.savedUserName;
  const login = hasSavedKey && apiKey === '' ? undefined : { userName, apiKey };
  return (
    <Step
      title="Your TopstepX login"
      action="Check the login"
      working="Logging in, and reading your accounts…"
      request={request}
      onNext={() => request.run(() => ask<SettingsView>(pageRoutes.logIn, { login }), onDone)}
    >
      <p>
        Riskrail needs an API key, which is a paid add-on. In TopstepX, open <b>Settings</b>, then <b>API</b>.
        Link a ProjectX subscription there if you have none, then add a key and copy it.
      </p>
      <div class="fields">
        <TextInput
          label="User name"
          hint="Your TopstepX user name, not your e-mail address."
          required
          value={userName}
          onChange={setUserName}
        />
        <TextInput
          label="API key"
          hint={hasSavedKey ? 'Leave it empty to use the one that is saved.' : 'Not your password.'}
          secret
          required={!hasSavedKey}
          value={apiKey}
          onChange={setApiKey}
        />
      </div>
      <p>
        The key is sent only to the gateway, and kept only in the file <samp>.env</samp> in{' '}
        <samp>{start.folder}</samp>. Logging in with it may sign your TopstepX window out, so do this while
        you hold no position.
      </p>
    </Step>
  );
}
