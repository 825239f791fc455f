/** The optional desktop notice and sound. */
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { nameOf } from './format.js';
import type { Link, Snapshot } from './live.js';
import { siteData } from './site-data.js';

const KINDS = { notice: 'Desktop notice', sound: 'Sound' } as const;
const MAX_LINES = 5;

type Kind = keyof typeof KINDS;

export interface Attention extends Readonly<Record<Kind, boolean>> {
  /** Of the open tabs, this is the one that stays connected in the background, and speaks. */
  readonly isOnWatch: boolean;
  toggle(kind: Kind): void;
}

let speaker: AudioContext | undefined;

/** A browser lets a page sound only once it has had a click or a key. */
function wakeSpeaker(): AudioContext {
  speaker ??= new AudioContext();
  void speaker.resume();
  return speaker;
}

function beep(times: number): void {
  const audio = wakeSpeaker();
  // Beeps that had to wait would all sound at the next click.
  if (audio.state !== 'running' && !navigator.userActivation.hasBeenActive) return;
  const volume = new GainNode(audio, { gain: 0.2 });
  volume.connect(audio.destination);
  for (let count = 0; count < times; count++) {
    const tone = new OscillatorNode(audio, { frequency: 880 });
    tone.connect(volume);
    tone.start(audio.currentTime + count * 0.25);
    tone.stop(audio.currentTime + count * 0.25 + 0.15);
  }
}

const mayNotify = (): boolean => 'Notification' in window && Notification.permission === 'granted';
const isChosen = (kind: Kind): boolean => siteData('localStorage')?.getItem(`riskrail-${kind}`) === 'true';
const savedChoice = (): Record<Kind, boolean> => ({
  notice: isChosen('notice') && mayNotify(),
  sound: isChosen('sound'),
});

export function useAttention(): Attention {
  const [choice, setChoice] = useState(savedChoice);
  const [isOnWatch, setOnWatch] = useState(false);
  const isWanted = choice.notice || choice.sound;

  useLayoutEffect(() => window.addEventListener('storage', () => setChoice(savedChoice())), []);

  // Holding a lock also keeps the browser from freezing the tab.
  useLayoutEffect(() => {
    if (!isWanted) return;
    const done = new AbortController();
    const hold = (): Promise<unknown> => {
      setOnWatch(true);
      return new Promise((release) => done.signal.addEventListener('abort', release));
    };
    navigator.locks.request('riskrail-watch', { signal: done.signal }, hold).catch(() => {});
    return () => {
      done.abort();
      setOnWatch(false);
    };
  }, [isWanted]);

  async function toggle(kind: Kind): Promise<void> {
    if (kind === 'sound' && !choice.sound) beep(1);
    if (kind === 'notice' && !choice.notice && 'Notification' in window)
      await Notification.requestPermission();
    const isOn = !choice[kind] && (kind === 'sound' || mayNotify());
    siteData('localStorage')?.setItem(`riskrail-${kind}`, String(isOn));
    setChoice({ ...choice, [kind]: isOn });
  }

  return { ...choice, isOnWatch, toggle };
}

/** Speaks of each new warning or breach, and of losing the daemon. */
export function useAnnouncements(attention: Attention, snapshot: Snapshot | null, link: Link): void {
  const heard = useRef<Set<string> | null>(null);

  function announce(lines: readonly string[], isCritical: boolean): void {
    if (!attention.isOnWatch || lines.length === 0) return;
    if (attention.sound) beep(isCritical ? 3 : 1);
    const body = [...new Set(lines)].slice(0, MAX_LINES).join('\n');
    if (attention.notice) new Notification('Riskrail', { body, requireInteraction: isCritical });
  }

  useLayoutEffect(() => {
    if (!snapshot) return;
    const names = new Map(snapshot.status.accounts.map((account) => [account.id, `${nameOf(account)}: `]));
    const notable = snapshot.timeline.filter(
      ({ severity }) => severity === 'warning' || severity === 'critical',
    );
    const keyOf = (entry: object): string => JSON.stringify(entry);
    const news = notable.filter((entry) => heard.current?.has(keyOf(entry)) === false);
    heard.current = new Set(notable.map(keyOf));
    announce(
      news.map(({ accountId, text }) => `${names.get(accountId ?? Number.NaN) ?? ''}${text}`),
      news.some(({ severity }) => severity === 'critical'),
    );
  }, [snapshot?.timeline]);

  useLayoutEffect(() => {
    if (link === 'lost') announce(['Riskrail is not answering. Assume that you are not protected.'], true);
  }, [link]);
}

export function AttentionSwitches({ attention }: { attention: Attention }): JSX.Element {
  const isBlocked = 'Notification' in window && Notification.permission === 'denied';
  return (
    <p class="switches">
      {(['notice', 'sound'] as const).map((kind) => (
        <label key={kind}>
          <input type="checkbox" checked={attention[kind]} onChange={() => attention.toggle(kind)} />
          {KINDS[kind]}
          {kind === 'notice' && isBlocked && ' (blocked by the browser)'}
        </label>
      ))}
    </p>
  );
}
