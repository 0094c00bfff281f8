// What decides how a segment's text is cut into words. A segment records the rules that its word index was built with.

/** The version of the tokeniser that new segments are indexed with. Any change to `text/folding.ts` needs a new one. */
export const TOKENISER = 2;
/** The tokeniser of stored format 1, which did not record its version. */
export const FIRST_TOKENISER = 1;

/** The part of the rules that is a collection's setting. Each entry is a local or a prefixed name. */
export interface ElementRules {
  /** The elements whose tags do not end a word. */
  inlineElements: string[];
  /** The elements whose text is left out of the word index. Not set if there are none. */
  ignoredElements?: string[];
}

export interface WordRules extends ElementRules {
  tokeniser: number;
}

export function elementRulesOf({ inlineElements, ignoredElements }: ElementRules): ElementRules {
  return { inlineElements, ignoredElements: ignoredElements?.length ? ignoredElements : undefined };
}

export function sameNames(left: string[] = [], right: string[] = []): boolean {
  return left.length === right.length && left.every((name) => right.includes(name));
}

export function sameElementRules(left: ElementRules, right: ElementRules): boolean {
  return sameNames(left.inlineElements, right.inlineElements) && sameNames(left.ignoredElements, right.ignoredElements);
}
