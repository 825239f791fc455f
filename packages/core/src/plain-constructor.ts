export type Draft<Fields> = { -readonly [Key in keyof Fields]: Fields[Key] };

/**
 * A constructor of plain objects, for what every quote replaces. Once V8 has seen most objects of one literal survive
 * a collection, as when hundreds of accounts load, it allocates all later ones as long-lived. It does not judge
 * constructors so. With literals, a quote cost each of 1,000 accounts three times what it cost each of 10.
 */
export function plainConstructor<Made, Inputs extends unknown[]>(
  fill: (this: Draft<Made>, ...inputs: Inputs) => void,
): new (
  ...inputs: Inputs
) => Made {
  fill.prototype = Object.prototype;
  return fill as unknown as new (
    ...inputs: Inputs
  ) => Made;
}
