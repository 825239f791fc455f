/** A program and its arguments. No shell comes between. */
export type Invocation = readonly [program: string, ...args: string[]];

export interface ServiceStep {
  readonly run: Invocation;
  /** With this, a failure ends nothing. The text, if there is any, is told to the user. */
  readonly ifItFails?: string;
}

/** What the system is to start, and for whom. Every path is absolute, since a service has no `PATH` to go by. */
export interface Launch {
  readonly command: Invocation;
  readonly folder: string;
  /** Plain ASCII to put in the definition, by which a later command knows what was installed. */
  readonly mark: string;
  readonly home: string;
  readonly env: NodeJS.ProcessEnv;
}

/** How one system keeps Riskrail running for a user who is no administrator. */
export interface ServicePlan {
  readonly system: string;
  readonly file: { readonly path: string; readonly text: string; readonly encoding: 'utf8' | 'utf16le' };
  /** Prints the definition, on a system that takes its own copy. The file is then only a draft. */
  readonly query?: Invocation;
  /** Succeeds while the system is set to start it. */
  readonly isEnabled?: Invocation;
  /** None of these stops a daemon that is running. */
  readonly install: readonly ServiceStep[];
  readonly uninstall: readonly ServiceStep[];
}

export function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}
