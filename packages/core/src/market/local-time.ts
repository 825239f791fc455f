/** Times as the page, the terminal and the alerts show them. */
const formats = new Map<string, Intl.DateTimeFormat>();

/** Such as `2026-11-02 09:31:07`, which is how Swedish writes it. */
function written(at: number, timeZone: string): string {
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('sv-SE', { dateStyle: 'short', timeStyle: 'medium', timeZone });
  formats.set(timeZone, format);
  return format.format(at);
}

/** Such as `09:31:07`. */
export function timeOfDay(at: number, timezone: string): string {
  return written(at, timezone).slice(-8);
}

/** `America/New_York` as `New York`. */
export function zoneName(timezone: string): string {
  // The sign of Etc/GMT+5 is the opposite of what GMT+5 means to a reader.
  if (timezone.startsWith('Etc/GMT')) return timezone;
  return timezone.slice(timezone.lastIndexOf('/') + 1).replaceAll('_', ' ');
}

/** Such as `2026-11-02 09:31:07 Chicago`. */
export function dateAndTime(at: number, timezone: string): string {
  return `${written(at, timezone)} ${zoneName(timezone)}`;
}
