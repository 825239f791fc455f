const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** HTML that is safe to put in a page as it is. */
export interface Markup {
  readonly html: string;
}

type Part = string | number | false | Markup | readonly Part[];

function render(part: Part): string {
  if (part === false) return '';
  if (typeof part !== 'object')
    return String(part).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? '');
  return 'html' in part ? part.html : part.map(render).join('');
}

/** A template whose values stay text, unless they are markup themselves. */
export function html(strings: TemplateStringsArray, ...parts: readonly Part[]): Markup {
  return { html: strings.reduce((page, text, index) => page + render(parts[index - 1] ?? '') + text) };
}
