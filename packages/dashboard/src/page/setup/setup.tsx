import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { pageRoutes } from '../../api/routes.js';
import type { SettingsView, SetupOutcome, SetupReview, SetupStart } from '../../api/settings.js';
import { AccountsForm } from '../forms/accounts-form.js';
import { editsBetween, type Value, valueAt } from '../forms/draft.js';
import { Checkbox, Problem, TextInput, useRequest } from '../forms/inputs.js';
import { PhoneForm } from '../forms/phone-form.js';
import { Sheet } from '../forms/sheet.js';
import { ask, type Reply } from '../request.js';
import { Backstops, DoneStep } from './last-steps.js';
import { LimitsForm } from './limits-form.js';
import { LoginStep } from './login-step.js';
import { Step } from './step.js';

const STEPS = ['Login', 'Accounts', 'Limits', 'Alerts', 'Start'] as const;
const MIN_PASSPHRASE_LENGTH = 8;

type StepName = (typeof STEPS)[number];

export function Setup({ linkProblem }: { linkProblem: string | null }): JSX.Element {
  const [start, setStart] = useState<SetupStart | null>(null);
  const [view, setView] = useState<SettingsView | null>(null);
  const [step, setStep] = useState<StepName>('Login');
  const request = useRequest();
  useLayoutEffect(() => void request.run(() => ask<SetupStart>(pageRoutes.start), setStart), []);

  function loggedIn(next: SettingsView): void {
    setView(next);
    setStep('Accounts');
  }

  return (
    <Sheet title="Setup">
      <ol class="steps" aria-label="Steps">
        {STEPS.map((name) => (
          <li key={name} aria-current={name === step ? 'step' : undefined}>
            {name}
          </li>
        ))}
      </ol>
      <Problem text={request.problem && (linkProblem ?? request.problem)} />
      {start && !view && <LoginStep start={start} onDone={loggedIn} />}
      {view && <Questions view={view} step={step} onStep={setStep} />}
    </Sheet>
  );
}

interface QuestionsProps {
  readonly view: SettingsView;
  readonly step: StepName;
  readonly onStep: (step: StepName) => void;
}

function Questions({ view, step, onStep }: QuestionsProps): JSX.Element {
  const [draft, setDraft] = useState<Value>(view.written);
  const [phoneUrl, setPhoneUrl] = useState<string | undefined>();
  const [passphrase, setPassphrase] = useState('');
  const [again, setAgain] = useState('');
  const [startWithComputer, setStartWithComputer] = useState(true);
  const [review, setReview] = useState<SetupReview>({ backstops: [], warnings: [] });
  const [outcome, setOutcome] = useState<SetupOutcome | null>(null);
  const [onLimits, onAlerts, onStart] = [useRequest(), useRequest(), useRequest()];
  const form = { view, draft, onChange: setDraft };
  const edits = editsBetween(view.written, draft);
  const isObserving = valueAt(draft, 'mode') === 'observe';

  async function checkAlerts(): Promise<Reply<SetupReview>> {
    if (passphrase !== again) return { problem: 'The two passphrases differ.' };
    if (passphrase !== '' && passphrase.trim().length < MIN_PASSPHRASE_LENGTH) {
      return { problem: `A passphrase has at least ${MIN_PASSPHRASE_LENGTH} characters.` };
    }
    return ask(pageRoutes.review, { edits, phoneUrl });
  }

  const goOnTo = (next: StepName) => (reviewed: SetupReview) => {
    setReview(reviewed);
    onStep(next);
  };

  if (outcome) return <DoneStep outcome={outcome} review={review} isObserving={isObserving} />;
  if (step === 'Accounts') {
    return (
      <Step title="Your accounts" onNext={() => onStep('Limits')}>
        <p>Riskrail guards them all, and those that a reset or a pass brings later.</p>
        <AccountsForm {...form} mustSize />
      </Step>
    );
  }
  if (step === 'Limits') {
    const check = (): Promise<Reply<SetupReview>> => ask(pageRoutes.review, { edits });
    return (
      <Step
        title="Your own limits"
        request={onLimits}
        onBack={() => onStep('Accounts')}
        onNext={() => onLimits.run(check, goOnTo('Alerts'))}
      >
        <LimitsForm {...form} />
      </Step>
    );
  }
  if (step === 'Alerts') {
    return (
      <Step
        title="Alerts and passphrase"
        request={onAlerts}
        onBack={() => onStep('Limits')}
        onNext={() => onAlerts.run(checkAlerts, goOnTo('Start'))}
      >
        <p>Both are optional.</p>
        <PhoneForm url={phoneUrl} onChange={setPhoneUrl} />
        <p>
          A passphrase lifts a lock, or loosens a limit before tomorrow. Without one, nobody can. Let someone
          you trust type it. It cannot be recovered.
        </p>
        <div class="fields">
          <TextInput label="Passphrase" secret value={passphrase} onChange={setPassphrase} />
          <TextInput label="Passphrase again" secret value={again} onChange={setAgain} />
        </div>
      </Step>
    );
  }
  const answers = { edits, phoneUrl, passphrase: passphrase || undefined, startWithComputer };
  return (
    <Step
      title="Start guarding"
      action="Start Riskrail"
      working="Starting…"
      request={onStart}
      onBack={() => onStep('Alerts')}
      onNext={() => onStart.run(() => ask<SetupOutcome>(pageRoutes.finish, answers), setOutcome)}
    >
      <Checkbox
        label="Start with this computer"
        checked={startWithComputer}
        onChange={setStartWithComputer}
      />
      {!isObserving && (
        <p>
          The rules act at once: a position that breaks one now is closed. From then on, a looser limit waits
          a day.
        </p>
      )}
      {review.warnings.map((warning) => (
        <p key={warning} class="notice" data-tone="warn">
          {warning}
        </p>
      ))}
      <Backstops review={review} />
    </Step>
  );
}
