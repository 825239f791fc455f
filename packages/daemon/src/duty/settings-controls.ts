/** The settings page's side of the daemon. A save is a saved file, and waits as any other does. */
import {
  type ChangePreview,
  draftOf,
  editablePart,
  type LiveConfig,
  PHONE_VARIABLE,
  parseConfig,
  readConfigText,
  saveConfigText,
  saveVariables,
  versionOf,
} from '@riskrail/config';
import { type Failure, inPlainWords, messageOf } from '@riskrail/core';
import { type DaemonStatus, isInPlay, type SettingsControls } from '@riskrail/dashboard';
import { err, ok, type Result } from 'neverthrow';
import { refuse } from '../access/refuse.js';
import { accountTerms, settingsView, testPhone, withoutPlaces } from '../access/settings-view.js';
import type { ShiftSetup } from './shift.js';

/** With rules and accounts as the trader knows them. */
function worded({ now, waiting }: ChangePreview, { accounts }: DaemonStatus): ChangePreview {
  const names = new Map(accounts.map(({ id, name, nickname }) => [`account ${id}`, nickname ?? name]));
  const say = (text: string): string => {
    const plain = inPlainWords(text).replace(/account \d+/g, (account) => names.get(account) ?? account);
    return plain.charAt(0).toUpperCase() + plain.slice(1);
  };
  return { now: now.map(say), waiting: waiting.map((each) => ({ ...each, change: say(each.change) })) };
}

export function settingsControls(
  { config: { path }, clock, outlets }: ShiftSetup,
  status: () => DaemonStatus,
  findLiveConfig: () => Result<LiveConfig, Failure>,
): SettingsControls {
  let saving: Promise<unknown> = Promise.resolve();

  const save: SettingsControls['save'] = async (change, version) => {
    const liveConfig = findLiveConfig();
    if (liveConfig.isErr()) return err(liveConfig.error);
    const file = await readConfigText(path);
    if (file.isErr()) return err(file.error);
    if (versionOf(file.value) !== version) {
      return refuse(
        'file_changed',
        'The config file has changed meanwhile, so nothing was saved. Review again.',
      );
    }
    const draft = draftOf(file.value, change);
    if (draft.isErr()) return err(withoutPlaces(draft.error));
    try {
      if (change.phoneUrl !== undefined) await saveVariables(path, { [PHONE_VARIABLE]: change.phoneUrl });
      await saveConfigText(path, draft.value.text);
    } catch (thrown) {
      return refuse('not_saved', `The config was not saved: ${messageOf(thrown)}`);
    }
    outlets.tell('The settings page saved the config.');
    await liveConfig.value.reload();
    return ok({ message: 'Saved.' });
  };

  return {
    view: async () =>
      (await readConfigText(path)).andThen((file) =>
        editablePart(file).map((written) => {
          const config = parseConfig(file.text, path, { env: file.env, skipRules: true }).unwrapOr(null);
          const accounts = status().accounts.filter(isInPlay);
          const terms = accounts.map((account) =>
            accountTerms(account, written, config?.policy.accounts ?? []),
          );
          return settingsView(written, terms, config?.alerts.length !== 0);
        }),
      ),

    preview: async (change) =>
      (await readConfigText(path)).andThen((file) =>
        draftOf(file, change)
          .mapErr(withoutPlaces)
          .andThen(({ config }) =>
            findLiveConfig().map((liveConfig) => ({
              ...worded(liveConfig.preview(config), status()),
              warnings: [...new Set(config.warnings.map(({ cause }) => cause))],
              version: versionOf(file),
            })),
          ),
      ),

    // One at a time, or two tabs could both pass the check of the version.
    save(change, version) {
      const saved = saving.then(() => save(change, version));
      saving = saved.catch(() => {});
      return saved;
    },

    testPhone: (url) => testPhone(url, clock),
  };
}
