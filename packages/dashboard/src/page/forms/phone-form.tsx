import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { encode } from 'uqr';
import { pageRoutes } from '../../api/routes.js';
import { ask } from '../request.js';
import { Checkbox, Problem, TextInput, useRequest } from './inputs.js';

const LETTERS = 'abcdefghijkmnpqrstuvwxyz23456789';
const MAX_QR_LENGTH = 300;

/** Whoever knows a topic can read it, so it must not be guessable: this one has 100 random bits. */
function newTopicUrl(): string {
  const letters = [...crypto.getRandomValues(new Uint8Array(20))].map(
    (byte) => LETTERS[byte % LETTERS.length],
  );
  return `https://ntfy.sh/riskrail-${letters.join('')}`;
}

interface Props {
  /** Undefined is no alert. */
  readonly url: string | undefined;
  readonly onChange: (url: string | undefined) => void;
}

export function PhoneForm({ url, onChange }: Props): JSX.Element {
  const [offered] = useState(() => url ?? newTopicUrl());
  const [sent, setSent] = useState('');
  const request = useRequest();
  function test(): void {
    setSent('');
    void request.run(
      () => ask<{ message: string }>(pageRoutes.testPhone, { url }),
      ({ message }) => setSent(message),
    );
  }
  return (
    <>
      <Checkbox
        label="Send alerts to my phone"
        checked={url !== undefined}
        onChange={(on) => onChange(on ? offered : undefined)}
      />
      {url !== undefined && (
        <div class="phone">
          {url.length <= MAX_QR_LENGTH && <QrCode text={url} />}
          <div>
            <p>
              Install the free <b>ntfy</b> app, and subscribe in it to the last part of this address. The code
              opens the address on your phone.
            </p>
            <TextInput
              label="Address"
              hint="Anyone who knows it can read your alerts."
              required
              value={url}
              onChange={onChange}
            />
            <button type="button" aria-disabled={request.isBusy} onClick={test}>
              Send a test message
            </button>
            <p role="status">{sent}</p>
            <Problem text={request.problem} />
          </div>
        </div>
      )}
    </>
  );
}

/** Black on white in either theme, which is what cameras expect. */
function QrCode({ text }: { text: string }): JSX.Element {
  const { data, size } = encode(text, { border: 4, ecc: 'M' });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg
      viewBox={`0 0 ${size} ${size}`}
      width="180"
      height="180"
      role="img"
      aria-label="QR code of the address"
      shape-rendering="crispEdges"
    >
      <rect width={size} height={size} fill="#fff" />
      <path d={squares.join('')} fill="#000" />
    </svg>
  );
}
