import type { Severity } from '@riskrail/core';
import { type Alert, type Send, shorten } from './alert.js';
import { emailSender } from './email.js';
import type { AlertOptions } from './options.js';
import { basicAuthorization, request, type ServiceRequest } from './request.js';

type OptionsOf<Type> = Extract<AlertOptions, { type: Type }>;

const DISCORD_LENGTH = 2000;
const DISCORD_SUPPRESS_EMBEDS = 4;
/** Three SMS segments. Twilio takes 1,600 characters, and bills each segment. */
const SMS_LENGTH = 459;
const NTFY_PRIORITIES: Record<Severity, number> = { debug: 2, info: 3, warning: 4, critical: 5 };

/** A sender for each recipient that can fail on its own, so that a retry never repeats another's message. */
export function sendersFor(options: AlertOptions): Send[] {
  switch (options.type) {
    case 'webhook':
      return [(alert, signal) => request(json(options.url, alert, options.token), signal)];
    case 'discord':
      return [(alert, signal) => request(discordRequest(options, alert), signal)];
    case 'slack':
      return [(alert, signal) => request(slackRequest(options, alert), signal)];
    case 'ntfy':
      return [(alert, signal) => request(ntfyRequest(options, alert), signal)];
    case 'email':
      return options.to.map((to) => emailSender(options, to));
    case 'sms':
      return options.to.map((to) => (alert, signal) => request(twilioRequest(options, to, alert), signal));
  }
}

function json(url: URL | string, body: object, token?: string): ServiceRequest {
  return {
    url,
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify(body),
  };
}

function discordRequest(options: OptionsOf<'discord'>, alert: Alert): ServiceRequest {
  const url = new URL(options.url);
  // Without this, Discord reports success for a message that it did not save.
  url.searchParams.set('wait', 'true');
  const plain = (text: string): string => text.replace(/[\\*_~`|<>[\]#]/g, '\\$&');
  return json(url, {
    content: shorten(`**${plain(alert.title)}**\n${plain(alert.text)}`, DISCORD_LENGTH),
    allowed_mentions: { parse: [] },
    flags: DISCORD_SUPPRESS_EMBEDS,
  });
}

function slackRequest(options: OptionsOf<'slack'>, alert: Alert): ServiceRequest {
  const text = `${alert.title}\n${alert.text}`
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
  return json(options.url, { text, mrkdwn: false, unfurl_links: false, unfurl_media: false });
}

/** As JSON, which keeps the title out of the headers. It goes to the server's root, with the topic in the body. */
function ntfyRequest(options: OptionsOf<'ntfy'>, alert: Alert): ServiceRequest {
  const url = new URL(options.url);
  const path = url.pathname.replace(/\/$/, '');
  const topicAt = path.lastIndexOf('/') + 1;
  url.pathname = path.slice(0, topicAt);
  const body = {
    topic: path.slice(topicAt),
    title: alert.title,
    message: alert.text,
    priority: NTFY_PRIORITIES[alert.severity],
  };
  return json(url, body, options.token);
}

function twilioRequest(options: OptionsOf<'sms'>, to: string, alert: Alert): ServiceRequest {
  const text = shorten(`${alert.title}\n${alert.text}`, SMS_LENGTH);
  return {
    url: `${options.baseUrl.replace(/\/$/, '')}/2010-04-01/Accounts/${options.accountSid}/Messages.json`,
    headers: {
      authorization: basicAuthorization(options.accountSid, options.authToken),
      'content-type': 'application/x-www-form-urlencoded',
    },
    body: new URLSearchParams({ To: to, From: options.from, Body: text }).toString(),
  };
}
