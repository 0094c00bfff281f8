// The functions that XPath 1.0 can call, with the types that it converts their arguments to:
// https://www.w3.org/TR/xpath-10/#corelib, and additions from later versions. Their code is that of the one library.

import type { ValueType } from './values.ts';

/** `numbers` and `strings` convert each node of a node-set. `firstNode` takes a node-set, and keeps its first node. */
export type ParameterType = ValueType | 'any' | 'firstNode' | 'numbers' | 'strings';

export interface XPath1Signature {
  returns: ValueType;
  parameters: ParameterType[];
  required: number;
  /** The last parameter may repeat. */
  isVariadic?: boolean;
  /** A missing argument is the context node. */
  defaultsToContext?: boolean;
}

function signature(
  returns: ValueType,
  parameters: ParameterType[],
  options: Partial<XPath1Signature> = {},
): XPath1Signature {
  return { returns, parameters, required: options.defaultsToContext ? 0 : parameters.length, ...options };
}

const OF_CONTEXT = { defaultsToContext: true };

export const XPATH1_SIGNATURES: ReadonlyMap<string, XPath1Signature> = new Map(
  Object.entries({
    last: signature('number', []),
    position: signature('number', []),
    count: signature('number', ['node-set']),
    id: signature('node-set', ['strings']),
    'local-name': signature('string', ['firstNode'], OF_CONTEXT),
    'namespace-uri': signature('string', ['firstNode'], OF_CONTEXT),
    name: signature('string', ['firstNode'], OF_CONTEXT),

    string: signature('string', ['string'], OF_CONTEXT),
    concat: signature('string', ['string', 'string'], { isVariadic: true }),
    'starts-with': signature('boolean', ['string', 'string']),
    contains: signature('boolean', ['string', 'string']),
    'substring-before': signature('string', ['string', 'string']),
    'substring-after': signature('string', ['string', 'string']),
    substring: signature('string', ['string', 'number', 'number'], { required: 2 }),
    'string-length': signature('number', ['string'], OF_CONTEXT),
    'normalize-space': signature('string', ['string'], OF_CONTEXT),
    translate: signature('string', ['string', 'string', 'string']),

    boolean: signature('boolean', ['boolean']),
    not: signature('boolean', ['boolean']),
    true: signature('boolean', []),
    false: signature('boolean', []),
    lang: signature('boolean', ['string']),

    number: signature('number', ['number'], OF_CONTEXT),
    sum: signature('number', ['numbers']),
    floor: signature('number', ['number']),
    ceiling: signature('number', ['number']),
    round: signature('number', ['number']),

    matches: signature('boolean', ['string', 'string', 'string'], { required: 2 }),
    replace: signature('string', ['string', 'string', 'string', 'string'], { required: 3 }),
    'ends-with': signature('boolean', ['string', 'string']),
    'lower-case': signature('string', ['string']),
    'upper-case': signature('string', ['string']),
    'string-join': signature('string', ['strings', 'string'], { required: 1 }),
    exists: signature('boolean', ['any']),
    empty: signature('boolean', ['any']),
    min: signature('number', ['numbers']),
    max: signature('number', ['numbers']),
    avg: signature('number', ['numbers']),
  }),
);
