import { once } from 'node:events';
import { connect } from 'node:net';
import type { Send, SendFailure } from './alert.js';
import type { AlertOptions } from './options.js';

type EmailOptions = Extract<AlertOptions, { type: 'email' }>;

const TLS_PORT = 465;
const THIS_COMPUTER = ['localhost', '127.0.0.1', '::1'];

const CAUSES: Readonly<Record<string, string>> = {
  EAUTH: 'the server refused the user or password',
  EENVELOPE: 'the server refused the from or to address',
  ETLS: 'the server did not start encryption; check port and security',
  ESOCKET: "the connection failed; check port, security and the server's certificate",
};

export function emailSender(options: EmailOptions, to: string): Send {
  const { host, port, user, password } = options;
  const security = options.security ?? defaultSecurity(options);

  return async (alert, signal) => {
    // Loaded on first use, since most daemons and every other command never send mail.
    const { createTransport } = await import('nodemailer');
    // The socket is ours because nodemailer cannot abandon a message part-way.
    const connection = connect({ host, port, signal });
    connection.on('error', () => {});
    await once(connection, 'connect');
    const transport = createTransport({
      host,
      port,
      connection,
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      auth: user === undefined ? undefined : { user, pass: password },
    });
    const from = { name: 'Riskrail', address: options.from };
    return transport
      .sendMail({ from, to, subject: alert.title, text: alert.text })
      .then(() => null, failureOf);
  };
}

function defaultSecurity({ host, port }: EmailOptions): 'tls' | 'starttls' | 'none' {
  if (port === TLS_PORT) return 'tls';
  return THIS_COMPUTER.includes(host.toLowerCase()) ? 'none' : 'starttls';
}

function failureOf({
  code = 'unknown cause',
  responseCode,
}: {
  code?: string;
  responseCode?: number;
}): SendFailure {
  const cause = CAUSES[code] ?? `the message was not sent (${code})`;
  return {
    message: responseCode ? `SMTP ${responseCode}: ${cause}` : cause,
    temporary: !responseCode || responseCode < 500,
  };
}
