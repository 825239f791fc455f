const COLOR_CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Color = keyof typeof COLOR_CODES;

/** Control characters, and the marks that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text from a user or the gateway, as one line that cannot move the cursor or change colours. */
export function safeLine(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ').replace(UNPRINTABLE, '\ufffd');
}

/** As `safeLine`, but it keeps the line breaks. */
export function safeText(text: string): string {
  return text.split(/\r?\n/).map(safeLine).join('\n');
}

/** JSON in which nothing can act on a terminal. It parses to the same value. */
export function safeJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, null, indent).replace(UNPRINTABLE, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The terminal's columns. In a pipe it is `COLUMNS`, or else wide enough to leave lines whole. */
export function terminalWidth(): number {
  return process.stdout.columns || Number(process.env.COLUMNS) || 200;
}

/** Colours text when stdout is a terminal that wants it. `NO_COLOR` and `FORCE_COLOR` are respected. */
export function paint(color: Color, text: string): string {
  return wantsColor() ? `\u001b[${COLOR_CODES[color]}m${text}\u001b[0m` : text;
}

function wantsColor(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== '0' && FORCE_COLOR !== 'false';
  return process.stdout.isTTY === true && TERM !== 'dumb';
}

/** Writes a line to stdout as it is. Pass whatever came from outside through `safeLine` or `safeText` first. */
export function print(line = ''): void {
  process.stdout.write(`${line}\n`);
}

/** Writes a message to stderr, made safe. */
export function printError(message: string): void {
  process.stderr.write(`${safeText(message)}\n`);
}

/** A reader that goes away, as `head` does, must not take the process with it. */
export function ignoreClosedOutput(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}
