/** A value of the file. Every scalar is the text that was written, and options are in camelCase. */
export type Written = string | readonly Written[] | WrittenMap;

export interface WrittenMap {
  readonly [key: string]: Written | undefined;
}

/** Sets one key of the file, or removes it with null. */
export interface ConfigEdit {
  readonly path: readonly string[];
  readonly value: Written | null;
}

export interface ConfigChange {
  readonly edits: readonly ConfigEdit[];
  /** An ntfy topic, for a file that has no alerts. */
  readonly phoneUrl?: string | undefined;
}

/** How to ask for one option. */
export type Field = {
  readonly key: string;
  readonly label: string;
  readonly hint: string;
  /** What applies when it is left out. */
  readonly fallback: string | null;
} & (
  | { readonly kind: 'text' | 'words' | 'switch' }
  | { readonly kind: 'choice'; readonly choices: readonly string[] }
  | { readonly kind: 'group' | 'list'; readonly fields: readonly Field[] }
  /** A value for each of any number of names, such as symbols. */
  | { readonly kind: 'table'; readonly entry: Field }
);

export interface RuleForm {
  readonly name: string;
  readonly title: string;
  readonly isOnByDefault: boolean;
  readonly fields: readonly Field[];
}

export interface PresetForm {
  readonly name: string;
  readonly title: string;
  /** Options by rule name. */
  readonly rules: WrittenMap;
}
