import type { Drawing } from './draw-flow.js';

/** Below this, the drawing's text is too small to read, so it scrolls in place of shrinking. */
const SMALLEST_SCALE = 0.72;
/** The room for a drawing on a phone and on a wide screen, and the height at which it scrolls. */
const ROOM = { phone: 328, wide: 686, height: 1_400 };

const STYLE = `
:root { --card: #f4f6f9; --rule: #d5dae2; --edge: #68707c; --loop: #a14e00 }
@media (prefers-color-scheme: dark) { :root { --card: #1e2228; --rule: #39404a; --edge: #929ba8; --loop: #f0b070 } }
header, main { max-width: 45rem; padding-inline: 1rem }
header { padding-block: 1.5rem 1rem }
h1 { font-size: 1.9rem; unicode-bidi: plaintext }
h2 { margin: 2.25rem 0 .75rem; font-size: 1.25rem }
h3 { margin: 0; font-size: 1.0625rem }
h1, h3, main p { overflow-y: clip }
main p { margin: .25rem 0 0 }
a { color: var(--accent) }
.notes { white-space: pre-line }
main > .notes { margin-top: 1rem }
.open { display: block; margin: 1.25rem 0 .5rem; padding: .75rem 1.75rem; border: 1px solid transparent; border-radius: .625rem; color: var(--paper); background: var(--accent); font-weight: 600; text-align: center; text-decoration: none }
@media (min-width: 30rem) { .open { width: fit-content } }
.small { color: var(--soft); font-size: .9375rem }
.canvas { overflow: auto; border: 1px solid var(--rule); border-radius: .875rem; background: var(--card) }
#drawing { display: block; width: 100%; margin: 0 auto; text-anchor: middle; fill: var(--ink) }
.edges path { fill: none; stroke: var(--edge); stroke-width: 1.6; marker-end: url(#arrow) }
.edges .loop { stroke: var(--loop); stroke-dasharray: 5 4; marker-end: url(#loop-arrow) }
#arrow { fill: var(--edge) }
#loop-arrow { fill: var(--loop) }
.labels { font-size: 13px; fill: var(--soft) }
.labels rect { fill: var(--card) }
.step { font-size: 14px; font-weight: 600 }
.step rect { fill: var(--paper); stroke: var(--edge) }
.step circle { fill: var(--ink); stroke: var(--card); stroke-width: 2 }
.step .number { font-size: 11px; fill: var(--paper) }
.root { fill: var(--paper) }
.root rect { fill: var(--accent); stroke: var(--accent) }
@media (forced-colors: active) { .canvas { forced-color-adjust: none } }
main ol, main ul { margin: 0; padding: 0; list-style: none }
.rows > li { padding: .75rem 0; border-top: 1px solid var(--rule) }
ol.rows > li { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: .75rem; align-items: start }
.rows > :target { outline: 2px solid var(--accent); outline-offset: 2px; border-radius: .25rem }
.badge { min-width: 1.625rem; padding: 0 .375rem; border-radius: 1rem; color: var(--paper); background: var(--ink); font-size: .8125rem; font-weight: 600; line-height: 1.625rem; text-align: center }
.chip { display: inline-block; padding: 0 .625rem; border: 1px solid var(--rule); border-radius: 1rem; color: var(--soft); background: var(--card); font-size: .8125rem; font-weight: 500; line-height: 1.5rem; vertical-align: middle }
.branches li { margin-top: .5rem; padding-inline-start: .75rem; border-inline-start: 2px solid var(--rule) }
.branches p { margin: 0 }
.rows a { display: inline-block; padding: .125rem 0 }
`;

/** The policy allows no `style` attribute, so the drawing's size is a rule of the sheet. */
export function shareStyle({ width, height }: Pick<Drawing, 'width' | 'height'>): string {
  const least = Math.floor(width * SMALLEST_SCALE);
  const rules = [`#drawing { min-width: ${least}px; max-width: ${Math.ceil(width)}px }`];
  if (height > ROOM.height) rules.push('.canvas { max-height: 75vh }');
  else if (least <= ROOM.phone) rules.push('.scroll { display: none }');
  else if (least <= ROOM.wide) {
    rules.push(`@media (min-width: ${least + 34}px) { .scroll { display: none } }`);
  }
  return `${STYLE}${rules.join('\n')}\n`;
}
