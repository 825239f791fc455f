/** What a recording may show as it is. Every other text is replaced, as new fields can appear at any time. */
const PUBLIC_TEXT =
  /^(?:contract(?:Id|DisplayName)?|symbol(?:Id|Name)?|searchText|t|lastUpdated|.*(?:Time|[tT]imestamp)|created(?:After|Before))$/;
const SECRET = /token|key|password|secret/i;
const ID = /^(?:id|arguments)$|Ids?$/;
const MARKET_ID = /^(?:CON\.)?F\.US\.[\w.]+$/;
/** The gateway's own words, which may quote a name or an id. */
const PROSE = /^(?:errorMessage|error|message)$/;
const MAX_DEPTH = 12;

/** Replaces names, ids and tokens. The same original always gets the same stand-in, so the records still link up. */
export class Anonymizer {
  readonly #ids = new Map<number, number>();
  readonly #texts = new Map<string, string>();

  /** @param key the name under which the value stands. A hub method's bare numbers are ids. */
  clean(value: unknown, key = '', depth = 0): unknown {
    if (depth > MAX_DEPTH) return null;
    if (value === null || value === undefined || typeof value === 'boolean') return value;
    if (SECRET.test(key)) return '[removed]';
    if (typeof value === 'number') return ID.test(key) ? this.#idFor(value) : value;
    if (typeof value === 'string') return this.#cleanText(value, key);
    if (Array.isArray(value)) return value.map((item) => this.clean(item, key, depth + 1));
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [name, this.clean(item, name, depth + 1)]),
    );
  }

  #idFor(id: number): number {
    const standIn = this.#ids.get(id) ?? this.#ids.size + 1;
    this.#ids.set(id, standIn);
    return standIn;
  }

  #cleanText(text: string, key: string): string {
    if (PUBLIC_TEXT.test(key) || MARKET_ID.test(text)) return text;
    // Plain words stay. Names and ids have digits, capitals or marks inside them.
    if (PROSE.test(key))
      return text.replace(/\S+/g, (word) => (/^[A-Za-z]?[a-z']+[.,:;!?]*$/.test(word) ? word : '*'));
    const standIn = this.#texts.get(text) ?? `text-${this.#texts.size + 1}`;
    this.#texts.set(text, standIn);
    return standIn;
  }
}
