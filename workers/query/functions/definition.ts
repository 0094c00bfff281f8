// How a built-in function is declared. Its arguments arrive checked and converted, in the form that their types suggest:
//
//   one item       the item. For xs:string, xs:integer, xs:decimal, xs:double and xs:numeric it is never `Tagged`.
//   T?             the same, or undefined
//   T* and T+      an array of those, which must not be changed
//   item()*        a `Sequence`, which may be lazy
//   a function     a `FunctionItem` that checks its own arguments and result against the declared signature
//
// An optional parameter that the call leaves out is undefined too. A function may return undefined for no item.

import type { Limits } from '../../protocol/limits.ts';
import type { ContentWriter } from '../construction/content-writer.ts';
import type { QName } from '../items/atomic.ts';
import type { FunctionItem, Item, NodeItem, Sequence } from '../items/sequence.ts';
import type { StaticContext } from '../plan/context.ts';
import type { DocumentStore } from '../trees/document-store.ts';

/** What a function can know of the call, beside its arguments. */
export interface CallContext {
  readonly static: StaticContext;
  /** The number of arguments, which tells one that was left out from an empty one. */
  readonly arity: number;
  /** When the query started, in milliseconds since 1970. */
  readonly now: number;
  readonly store: DocumentStore;
  readonly limits: Limits;
  /** These three fail with XPDY0002 where there is no focus. Only a function that has `usesFocus` may call them. */
  item(): Item;
  position(): number;
  size(): number;
  /** Gives the nodes that `write` makes. Only a function that has `constructs` may call it. */
  construct(write: (writer: ContentWriter) => void, baseUri?: string): NodeItem[];
  findFunction(name: QName, arity: number): FunctionItem | undefined;
}

export interface FunctionOptions {
  /** The fewest arguments, if the last parameters are optional. */
  minArity?: number;
  /** Every number of arguments that it takes, where they have a gap. */
  arities?: number[];
  /** The last parameter may repeat. */
  isVariadic?: boolean;
  /** The last parameter may be left out, and is then the context item, or that item's string value. */
  defaultsTo?: 'item' | 'string';
  usesFocus?: boolean;
  /** It makes new nodes, so two calls with the same arguments give different results. */
  constructs?: boolean;
}

export interface FunctionDefinition extends FunctionOptions {
  /** As XQuery would declare it: `fn:contains($text as xs:string?, $part as xs:string?) as xs:boolean` */
  declaration: string;
  takesContext: boolean;
  call: (...args: never[]) => Sequence | undefined;
}

export function define(
  declaration: string,
  call: FunctionDefinition['call'],
  options: FunctionOptions = {},
): FunctionDefinition {
  return { declaration, takesContext: false, call, ...options };
}

/** For a function that takes a `CallContext` before its arguments. */
export function defineWithContext(
  declaration: string,
  call: (context: CallContext, ...args: never[]) => Sequence | undefined,
  options: FunctionOptions = {},
): FunctionDefinition {
  return { declaration, takesContext: true, call, ...options };
}
