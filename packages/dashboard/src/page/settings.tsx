import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { pageRoutes } from '../api/routes.js';
import type { SettingsPreview, SettingsView } from '../api/settings.js';
import { AccountsForm } from './forms/accounts-form.js';
import { editsBetween, nicknameOf, type Value } from './forms/draft.js';
import { type Option, Problem, Select, useRequest } from './forms/inputs.js';
import { PhoneForm } from './forms/phone-form.js';
import { Review } from './forms/review.js';
import { ModeForm, RulesForm } from './forms/rules-form.js';
import { Sheet } from './forms/sheet.js';
import { ask } from './request.js';

export function Settings({ linkProblem }: { linkProblem: string | null }): JSX.Element {
  const [view, setView] = useState<SettingsView | null>(null);
  const request = useRequest();
  const load = (): Promise<void> => request.run(() => ask<SettingsView>(pageRoutes.view), setView);
  useLayoutEffect(() => void load(), []);
  return (
    <Sheet title="Settings" hasDashboard>
      <Problem text={request.problem && (linkProblem ?? request.problem)} />
      {view && <Editor view={view} onSaved={load} />}
    </Sheet>
  );
}

function Editor({ view, onSaved }: { view: SettingsView; onSaved: () => void }): JSX.Element {
  const [draft, setDraft] = useState<Value>(view.written);
  const [phoneUrl, setPhoneUrl] = useState<string | undefined>();
  const [scope, setScope] = useState('');
  const [preview, setPreview] = useState<SettingsPreview | null>(null);
  const request = useRequest();
  useLayoutEffect(() => {
    setDraft(view.written);
    setPhoneUrl(undefined);
  }, [view]);

  const change = { edits: editsBetween(view.written, draft), phoneUrl };
  const isChanged = change.edits.length > 0 || phoneUrl !== undefined;
  const form = { view, draft, onChange: setDraft };
  const account = view.accounts.find(({ id }) => String(id) === scope);
  const scopes = view.accounts.map((each): Option => [String(each.id), nicknameOf(each, draft) || each.name]);

  function review(event: Event): void {
    event.preventDefault();
    if (isChanged) void request.run(() => ask<SettingsPreview>(pageRoutes.preview, change), setPreview);
  }

  return (
    <>
      <form onSubmit={review}>
        <section class="panel" aria-labelledby="limits">
          <h2 id="limits">Limits</h2>
          <p>A stricter limit applies at once. A looser one waits for the next trading day.</p>
          <div class="fields">
            <Select
              label="Limits for"
              hint={
                account?.overrideKey.includes('*')
                  ? `And every account that fits ${account.overrideKey}.`
                  : ''
              }
              value={scope}
              options={[['', 'All accounts'], ...scopes]}
              onChange={setScope}
            />
            <ModeForm {...form} account={account} />
          </div>
          <RulesForm {...form} account={account} />
        </section>
        <section class="panel" aria-labelledby="accounts">
          <h2 id="accounts">Accounts</h2>
          <AccountsForm {...form} />
        </section>
        <section class="panel" aria-labelledby="alerts">
          <h2 id="alerts">Alerts</h2>
          {view.hasAlerts ? (
            <p>
              Their addresses are secrets, so they are changed in the config file. "riskrail doctor" tests
              them.
            </p>
          ) : (
            <PhoneForm url={phoneUrl} onChange={setPhoneUrl} />
          )}
        </section>
        <div class="bar">
          <Problem text={request.problem} />
          <span role="status">{isChanged ? 'Not saved yet.' : 'No unsaved changes.'}</span>
          <button type="submit" class="primary" aria-disabled={!isChanged || request.isBusy}>
            Review changes
          </button>
        </div>
      </form>
      {preview && (
        <Review change={change} preview={preview} onSaved={onSaved} onClose={() => setPreview(null)} />
      )}
    </>
  );
}
