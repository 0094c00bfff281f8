// The one table of built-in functions, for XQuery and XPath alike.

import type { Signature } from '../items/sequence-types.ts';
import { NAMESPACES } from '../namespaces.ts';
import { parseDeclaration } from '../syntax/xquery/declarations.ts';
import type { FunctionDefinition } from './definition.ts';
import { GENERAL_FUNCTIONS } from './general.ts';
import { NUMBER_AND_DATE_FUNCTIONS } from './numbers-and-dates/all.ts';
import { SEARCH_FUNCTIONS } from './search.ts';
import { SERIALIZATION_FUNCTIONS } from './serialization.ts';

const DEFINITIONS: FunctionDefinition[] = [
  ...GENERAL_FUNCTIONS,
  ...NUMBER_AND_DATE_FUNCTIONS,
  ...SERIALIZATION_FUNCTIONS,
  ...SEARCH_FUNCTIONS,
];

export class BuiltIn {
  /** With its usual prefix, as in `fn:count`. */
  readonly name: string;
  readonly definition: FunctionDefinition;
  private parsed: Signature | undefined;

  constructor(definition: FunctionDefinition) {
    this.name = definition.declaration.slice(0, definition.declaration.indexOf('('));
    this.definition = definition;
  }

  /** With all its parameters. It is parsed when first needed, so that a new worker starts quickly. */
  get signature(): Signature {
    this.parsed ??= parseDeclaration(this.definition.declaration).signature;
    return this.parsed;
  }

  takes(arity: number): boolean {
    const { minArity, arities, isVariadic, defaultsTo } = this.definition;
    const { length } = this.signature.parameters;
    if (arities) return arities.includes(arity);
    return arity >= (minArity ?? (defaultsTo ? length - 1 : length)) && (arity <= length || isVariadic === true);
  }

  /** The signature of `name#arity`. */
  signatureFor(arity: number): Signature {
    const { parameters, result } = this.signature;
    const last = parameters.length - 1;
    return { parameters: Array.from({ length: arity }, (_, index) => parameters[Math.min(index, last)]), result };
  }

  /** Whether a call with so many arguments takes the context item as one more. */
  takesContextItem(arity: number): boolean {
    return this.definition.defaultsTo !== undefined && arity === this.signature.parameters.length - 1;
  }
}

const BUILT_INS = new Map(DEFINITIONS.map((definition) => new BuiltIn(definition)).map((one) => [one.name, one]));
const PREFIXES = new Map<string, string>(Object.entries(NAMESPACES).map(([prefix, uri]) => [uri, prefix]));

export function findBuiltIn(namespace: string, localName: string): BuiltIn | undefined {
  return BUILT_INS.get(`${PREFIXES.get(namespace)}:${localName}`);
}

/** For a name that a plan holds, and so is known. */
export function builtInNamed(name: string): BuiltIn {
  const builtIn = BUILT_INS.get(name);
  if (!builtIn) throw new Error(`there is no built-in function ${name}`);
  return builtIn;
}

export const builtInNames = (): string[] => [...BUILT_INS.keys()];
