/** The dashboard, as text. `npm run page` builds page-files.js from ../dashboard. */
export const pageFiles: readonly { readonly path: string; readonly type: string; readonly text: string }[];
