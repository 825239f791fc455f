/** Null where the browser blocks site data, in which case a choice lasts until a reload. */
export function siteData(kind: 'localStorage' | 'sessionStorage'): Storage | null {
  try {
    return window[kind];
  } catch {
    return null;
  }
}
