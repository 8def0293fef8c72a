import type { FastifyReply } from 'fastify';
import { stepGraph, type Link, type Step } from '../../../../domain/library/outline/step-graph.js';
import { deviceMessages } from '../../../../domain/messages/en/device.js';
import { sharePageMessages as words } from '../../../../domain/messages/en/share-page.js';
import { say, type Locale } from '../../../../domain/messages/locales.js';
import type { SharedFlow, SharedMove } from '../../../../domain/sharing/links/shared-flow.js';
import { markup, type Html } from '../../../accounts/pages/html.js';
import { sendPage } from '../../../accounts/pages/page-layout.js';
import { requestLocale } from '../../../http/request-locale.js';
import { arrangeSteps, type Arrangement } from './arrange-steps.js';
import { drawFlow } from './draw-flow.js';
import { fitText } from './fit-text.js';
import { shareStyle } from './share-style.js';

/** Thousands of branches may name one move, so each gives only the start of a long name. */
const BRANCH_NAME_EMS = 24;
const VISIBLE = /[\p{L}\p{N}\p{P}\p{S}]/u;

type Opened = SharedFlow & { readonly deepLink: string };
type NameOf = (step: Step) => string;

export function sendSharePage(reply: FastifyReply, opened: Opened): void {
  const { heading, body, style } = sharePage(opened, requestLocale(reply.request, reply));
  sendPage(reply, {
    status: 200,
    heading: deviceMessages.verbatim({ text: heading }),
    style,
    body: () => body,
  });
}

export function sharePage(
  { flow, moves, sender, deepLink }: Opened,
  locale: Locale,
): { heading: string; body: Html; style: string } {
  const titled = (name = ''): string => (VISIBLE.test(name) ? name : say(words.untitled(), locale));
  const names = new Map(moves.map(({ id, name }) => [id, titled(name)]));
  const nameOf: NameOf = ({ node }) => names.get(node.moveId) ?? titled();
  const graph = stepGraph(flow);
  const arrangement = arrangeSteps(graph);
  const drawing =
    flow.nodes.length > 0 &&
    drawFlow(graph, arrangement, nameOf, say(words.drawingLabel(), locale));
  const described = moves.filter(
    ({ notes, tags, links }) => notes || tags?.length || links?.length,
  );
  const { displayName } = sender;
  const by = displayName ? words.sharedBy({ name: isolated(displayName) }) : words.shared();

  const body = markup`<p class="hint">${say(by, locale)}</p>
<p class="small">${say(words.counts({ steps: flow.nodes.length, moves: moves.length }), locale)}</p>
${notesOf(flow.notes)}
<a class="open" href="${deepLink}">${say(words.open(), locale)}</a>
<p class="small">${say(words.openHint(), locale)}</p>
${
  drawing
    ? markup`<h2 id="diagram">${say(words.drawing(), locale)}</h2>
<div class="canvas" role="region" aria-labelledby="diagram" tabindex="0">${drawing.svg}</div>
<p class="small scroll">${say(words.scrollHint(), locale)}</p>
<h2>${say(words.outline(), locale)}</h2>
<ol class="rows" role="list">${outline(arrangement, graph.root, nameOf, locale)}</ol>`
    : markup`<p class="notes">${say(words.empty(), locale)}</p>`
}
${
  described.length > 0 &&
  markup`<h2>${say(words.moves(), locale)}</h2>
<ul class="rows" role="list">${described.map((move) => moveRow(move, titled(move.name)))}</ul>`
}`;
  const style = shareStyle(drawing || { width: 0, height: 0 });
  return { heading: titled(flow.name), body, style };
}

/** Keeps a right-to-left name from turning the sentence around it. */
function isolated(text: string): string {
  return `\u2068${text}\u2069`;
}

function notesOf(notes: string | undefined): Html | false {
  return Boolean(notes?.trim()) && markup`<p class="notes" dir="auto">${notes}</p>`;
}

/** Step by step and not path by path, since a flow's paths can be past counting. */
function outline(
  { cells, loops }: Arrangement,
  root: Step | undefined,
  nameOf: NameOf,
  locale: Locale,
): Html[] {
  const steps = [...cells.keys()];
  const targets = new Map(
    steps.map((step, index) => {
      const move = isolated(fitText(nameOf(step), BRANCH_NAME_EMS, 1)[0]?.text ?? '');
      return [step, { number: index + 1, move }];
    }),
  );
  const branch = (link: Link): Html => {
    const { label, notes } = link.edge;
    const target = targets.get(link.to) ?? { number: 0, move: '' };
    const text = say(words[loops.has(link) ? 'backTo' : 'goTo'](target), locale);
    return markup`<li>${Boolean(label?.trim()) && markup`<p dir="auto">${label}</p>`}<a href="#step-${target.number}">${text}</a>${Boolean(notes?.trim()) && markup`<p class="small notes" dir="auto">${notes}</p>`}</li>`;
  };
  return steps.map((step, index) => {
    const start = step === root && markup` <span class="chip">${say(words.start(), locale)}</span>`;
    const next =
      step.branches.length > 0
        ? markup`<ul class="branches" role="list">${step.branches.map(branch)}</ul>`
        : markup`<p class="small">${say(words.end(), locale)}</p>`;
    return markup`<li id="step-${index + 1}"><span class="badge">${index + 1}</span><div><h3><bdi>${nameOf(step)}</bdi>${start}</h3>${next}</div></li>\n`;
  });
}

function moveRow({ notes, tags = [], links = [] }: SharedMove, name: string): Html {
  const chips = tags
    .filter((tag) => VISIBLE.test(tag))
    .map((tag) => markup`<bdi class="chip">${tag}</bdi> `);
  // A move's schema allows nothing else, but an address is too dangerous to take on trust.
  const anchors = links
    .filter((link) => /^https?:\/\//i.test(link))
    .map(
      (link) => markup`<p><a href="${link}" rel="noopener noreferrer nofollow ugc">${link}</a></p>`,
    );
  return markup`<li><h3><bdi>${name}</bdi></h3>${notesOf(notes)}${chips.length > 0 && markup`<p>${chips}</p>`}${anchors}</li>\n`;
}
