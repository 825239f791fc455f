import { signedMoney } from '../history/wording.js';
import { html, type Markup } from './markup.js';

export const toneOf = (dollars: number): string => (dollars > 0 ? 'gain' : dollars < 0 ? 'loss' : 'soft');

/** Such as `+$160`, where there is no room for cents. */
export const signedDollars = (dollars: number): string => signedMoney(Math.round(dollars)).slice(0, -3);

export function money(dollars: number): Markup {
  return html`<span class="${toneOf(dollars)}">${signedMoney(dollars)}</span>`;
}

/** The columns named in `textColumns` hold words, and the rest hold figures. */
export function table(
  headings: readonly string[],
  textColumns: readonly number[],
  rows: readonly Markup[],
): Markup {
  const cells = headings.map(
    (name, index) => html`<th class="${textColumns.includes(index) ? 'text' : ''}">${name}</th>`,
  );
  return html`<div class="wide"><table><thead><tr>${cells}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

export function section(title: string, lead: string | Markup, body: Markup): Markup {
  return html`<section><h2>${title}</h2><p>${lead}</p>${body}</section>\n`;
}

export function tile(name: string, figure: Markup | string | number, note: string): Markup {
  return html`<div class="tile"><span class="soft">${name}</span><b>${figure}</b><small>${note}</small></div>`;
}
