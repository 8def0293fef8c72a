import { createHash } from 'node:crypto';
import type { FastifyReply } from 'fastify';
import { pageMessages } from '../../../domain/messages/en/page.js';
import { say, type Locale } from '../../../domain/messages/locales.js';
import type { Message } from '../../../domain/messages/message.js';
import { requestLocale } from '../../http/request-locale.js';
import { Html, markup } from './html.js';

const STYLE = `
:root { color-scheme: light dark; --ink: #17191c; --soft: #50565e; --paper: #fff; --accent: #1a4fc4; --error: #b3261e }
@media (prefers-color-scheme: dark) {
  :root { --ink: #f1f2f4; --soft: #b4bac2; --paper: #141619; --accent: #9dbcff; --error: #ffb4ab }
}
* { box-sizing: border-box }
body { margin: 0; color: var(--ink); background: var(--paper); font: 1.0625rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
header, main { max-width: 28rem; margin: 0 auto; padding: 0 1.25rem 1.5rem }
header { padding-top: 2.5rem; color: var(--accent); font-weight: 700 }
h1 { margin: 0; font-size: 1.6rem; line-height: 1.25 }
label { display: block; margin-top: 1.25rem; font-weight: 600 }
input, button { width: 100%; min-height: 3rem; padding: .5rem .75rem; border-radius: .5rem; font: inherit }
input { margin-top: .375rem; border: 1px solid var(--soft); color: inherit; background: none }
input[readonly] { border-style: dashed; color: var(--soft) }
input[aria-invalid] { border: 2px solid var(--error) }
button { margin-top: 1.5rem; border: 1px solid transparent; color: var(--paper); background: var(--accent); font-weight: 600; cursor: pointer }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px }
.hint { margin: 0; color: var(--soft) }
.error { margin: .25rem 0 0; color: var(--error); font-weight: 600 }
`;

/** A page's address holds a token, so the page loads nothing and tells no one where it is. */
function headersFor(style: string): Record<string, string> {
  const hash = createHash('sha256').update(style).digest('base64');
  return {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': `default-src 'none'; style-src 'sha256-${hash}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`,
    'referrer-policy': 'no-referrer',
    'x-robots-tag': 'noindex',
  };
}

export interface Page {
  readonly status: number;
  readonly heading: Message;
  readonly body: (locale: Locale) => Html;
  /** More rules. They are not escaped, so never a user's text. */
  readonly style?: string;
}

/** Nobody is signed in to a page, so the browser chooses its language. */
export function sendPage(
  reply: FastifyReply,
  { status, heading: message, body, style = '' }: Page,
): void {
  const locale = requestLocale(reply.request, reply);
  const heading = say(message, locale);
  const page = markup`<!doctype html>
<html lang="${locale}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${say(pageMessages[status < 400 ? 'title' : 'errorTitle']({ heading }), locale)}</title>
<style>${new Html(STYLE + style)}</style>
</head>
<body>
<header>${say(pageMessages.appName(), locale)}</header>
<main>
<h1>${heading}</h1>
${body(locale)}
</main>
</body>
</html>
`;
  void reply
    .status(status)
    .headers(headersFor(STYLE + style))
    .send(page.text);
}
