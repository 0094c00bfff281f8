// The plan: what every query language is translated to. It is plain data, with every name resolved.
//
// An expression's sub-expressions are its `operands`, so that analyses and rewrites can treat all kinds alike. Only the
// predicates of a path's steps and the clauses of a FLWOR lie elsewhere. Syntax that can be said in other words has no
// kind here: `some` and `every` are FLWORs, `typeswitch` is `let` and `if`, and `||` and `=>` are calls.

import type { NamespaceBinding } from '../construction/node-sink.ts';
import type { Span } from '../errors.ts';
import type { Atomic, QName } from '../items/atomic.ts';
import type { AtomicType, ListType } from '../items/atomic-types.ts';
import type { NodeType, SequenceType, Signature } from '../items/sequence-types.ts';
import type { Axis, Comparison } from '../syntax/syntax.ts';
import type { StaticContext } from './context.ts';
import type { Rewrite } from './rewrites/names.ts';

/** One binding of a local variable or parameter. It is known by its identity, and the name is only for people. */
export interface Variable {
  name: string;
  /** What is known of its values before the query runs. `inferVariableTypes` sets it. */
  type?: SequenceType;
  /** A `let` is evaluated when its variable is first read, unless this is set. */
  isEager?: boolean;
}

/** A variable of a prolog, or one that the request gives without a declaration. */
export interface GlobalVariable {
  name: QName;
  at: Span;
  type: SequenceType | undefined;
  isExternal: boolean;
  /** For an external one, its default. */
  value: Expression | undefined;
}

export interface UserFunction {
  name: QName;
  parameters: Variable[];
  /** What was not declared is `ANY_SEQUENCE`. The evaluator converts the arguments and the result to these types. */
  signature: Signature;
  body: Expression;
  /** For a function of one node: its result for each node is worked out once in a run. */
  isRemembered?: boolean;
}

export type ArithmeticOperator = '+' | '-' | '*' | 'div' | 'idiv' | 'mod';

export interface AxisStep {
  /** From the `/` or `//` before it, if there is one, to the end of its node test. */
  at: Span;
  /** It follows `//`, which stands for a `descendant-or-self::node()` step before it. */
  isAtAnyDepth: boolean;
  axis: Axis;
  /** A name test has the axis's principal kind. */
  test: NodeType;
  predicates: Expression[];
}

export interface OrderKey {
  value: Expression;
  isDescending: boolean;
  isEmptyGreatest: boolean;
  /** An absolute URI. */
  collation: string;
}

export interface WindowCondition {
  current?: Variable;
  position?: Variable;
  previous?: Variable;
  next?: Variable;
  when: Expression;
}

/** A declared type is checked against each value that is bound, with no conversion. */
export type Clause = { at: Span } & (
  | {
      op: 'for';
      variable: Variable;
      source: Expression;
      position?: Variable;
      allowsEmpty: boolean;
      type?: SequenceType;
    }
  /** A declared type is a `treat` around the value. */
  | { op: 'let'; variable: Variable; value: Expression }
  | { op: 'where'; condition: Expression }
  | { op: 'count'; variable: Variable }
  | { op: 'orderBy'; keys: OrderKey[] }
  /**
   * No variable that the FLWOR bound earlier is in scope after it. Each key's `variable` is new, and holds the atomised
   * `value`. Each other variable that is still visible is replaced by a new one, which holds all its values in the group.
   */
  | {
      op: 'groupBy';
      keys: { variable: Variable; value: Expression; collation: string }[];
      members: { variable: Variable; value: Expression }[];
      /**
       * Set if the clauses before it only loop over nodes, whose variable is then the one member: each key as an
       * expression of the node. One that `isSpread` stands for a second loop, over several values of the node.
       */
      columns?: { value: Expression; isSpread: boolean }[];
    }
  | {
      op: 'window';
      variable: Variable;
      source: Expression;
      type?: SequenceType;
      isSliding: boolean;
      start: WindowCondition;
      end?: WindowCondition;
      /** `only end` */
      needsEnd: boolean;
    }
);

export interface CatchClause {
  /** Null stands for any. */
  codes: { namespace: string | null; localName: string | null }[];
  /** The variables in the `err` namespace that the handler uses, by local name. */
  variables: Partial<
    Record<'code' | 'description' | 'value' | 'module' | 'line-number' | 'column-number' | 'additional', Variable>
  >;
}

/**
 * Marks a filter that a loop applies to one base again and again, and whose predicate compares a key with a value.
 * The predicate may also be `not(key != value)`, which is what `every … satisfies key != value` comes to.
 */
export interface Join {
  /** Which operand of the comparison is the key, which depends on the base's item alone. */
  keySide: 0 | 1;
  /** The comparison is made again later, so an item for which it fails with an error is kept for now. */
  isTentative: boolean;
}

/** The comment on each kind names its operands. */
type Operation =
  | { op: 'literal'; value: Atomic }
  /** Any number, whose items follow one another. */
  | { op: 'sequence' }
  /** [first, last] */
  | { op: 'range' }
  | { op: 'variable'; variable: Variable }
  | { op: 'global'; variable: GlobalVariable }
  | { op: 'contextItem' }
  /** The `/` at the start of a path. */
  | { op: 'root' }
  /** [start]: axis steps that follow one another. A relative path starts at `contextItem`, and an absolute at `root`. */
  | { op: 'path'; steps: AxisStep[] }
  /** [left, right]: `left/right`, where `right` is no axis step. */
  | { op: 'slash' }
  /** [left, right]: `left ! right` */
  | { op: 'simpleMap' }
  /** [base, predicate] */
  | { op: 'filter'; join?: Join }
  /** [items, then each key as an expression of the item]. Every key can be a column. */
  | { op: 'sorted'; directions: Omit<OrderKey, 'value'>[] }
  /** [operand], which reads no local variable and no focus, and so is evaluated at most once. */
  | { op: 'once' }
  /** [operand], which reads only the context node. All with one `key` mean the same, and share their result for a node. */
  | { op: 'perNode'; key: object }
  /** [operand], by the rules of XPath 1.0. `firstNode` keeps the first node of a node-set. */
  | { op: 'xpath1Conversion'; to: 'string' | 'number' | 'boolean' | 'firstNode' }
  /** [left, right], by the rules of XPath 1.0. */
  | { op: 'xpath1Comparison'; operator: Comparison }
  /** [documents, lists of IDs] */
  | { op: 'xpath1Id' }
  /** [left, right] */
  | { op: 'union' | 'intersect' | 'except' | 'and' | 'or' }
  | { op: 'arithmetic'; operator: ArithmeticOperator }
  | { op: 'valueComparison' | 'generalComparison'; operator: Comparison; context: StaticContext }
  | { op: 'nodeComparison'; operator: 'is' | '<<' | '>>' }
  /** [operand] */
  | { op: 'unary'; operator: '+' | '-' }
  | { op: 'instanceOf'; type: SequenceType }
  /** XPDY0050 for `treat as`, and XPTY0004 for the declared type of a variable. */
  | { op: 'treat'; type: SequenceType; code: 'XPDY0050' | 'XPTY0004' }
  /** A constructor function such as `xs:date(…)` is a cast that allows the empty sequence. */
  | { op: 'cast' | 'castable'; type: AtomicType | ListType; allowsEmpty: boolean; context: StaticContext }
  /** [condition, then, else] */
  | { op: 'if' }
  /** [subject, then each case's values followed by its result, default] */
  | { op: 'switch'; valuesPerCase: number[]; collation: string }
  /** [body, then a handler for each catch clause] */
  | { op: 'try'; catches: CatchClause[] }
  /** [result] */
  | { op: 'flwor'; clauses: Clause[] }
  /** The arguments of a built-in function. `name` has its usual prefix, as in `fn:count`. */
  | { op: 'call'; name: string; context: StaticContext }
  | { op: 'userCall'; callee: UserFunction }
  /** [function, then the arguments that are given]. `placeholders` are the indexes, among all arguments, of each `?`. */
  | { op: 'dynamicCall'; placeholders: number[] }
  /** `name#arity`, for a built-in, constructor or user function. */
  | { op: 'functionReference'; name: QName; arity: number; context: StaticContext; callee: UserFunction | undefined }
  /** [body] */
  | { op: 'inlineFunction'; parameters: Variable[]; signature: Signature }
  /** Keys and values in turn. */
  | { op: 'map' }
  /** In square brackets each operand is a member. In curly ones there is one operand, and each of its items is. */
  | { op: 'array'; brackets: 'square' | 'curly' }
  /** [base, keys], or [base] for `?*`. */
  | { op: 'lookup' }
  /**
   * [name, then the content]. A name that is written out is a literal QName. The content is one operand for each
   * attribute, piece of literal text (a `text` constructor), nested constructor and enclosed expression.
   * `declarations` are the xmlns attributes of this direct constructor and of those around it.
   * `isNested` marks a direct constructor that stands straight inside another, with no braces between them.
   */
  | { op: 'element'; declarations: NamespaceBinding[]; isNested: boolean; context: StaticContext }
  /** [name, then the parts of the value]. Each part is atomised and joined with spaces. */
  | { op: 'attribute'; context: StaticContext }
  /** [content] */
  | { op: 'document'; context: StaticContext }
  | { op: 'text' | 'comment' }
  /** [target or prefix, content]. One that is written out is a literal string. */
  | { op: 'instruction' | 'namespace' };

export type Expression = Operation & { at: Span; operands: Expression[] };

export type ExpressionOf<Op extends Operation['op']> = Expression & { op: Op };
export type ClauseOf<Op extends Clause['op']> = Clause & { op: Op };

/** A main module with all the library modules that it imports. */
export interface Program {
  body: Expression;
  context: StaticContext;
  globals: GlobalVariable[];
  /** The names of the request's variables, by how it spelt them. A value is for every external global of that name. */
  variableNames: Map<string, QName>;
  functions: UserFunction[];
  /** The functions that `fn:function-lookup` can find from each module. */
  functionsInScope: Map<Span['module'], UserFunction[]>;
  /** From `declare context item`: the types that all modules ask for, and the main module's value or default. */
  contextItem: { at: Span; types: SequenceType[]; isExternal: boolean; value: Expression | undefined } | undefined;
  /** From `declare option output:…`, by local name, with the values as written. */
  output: Map<string, string>;
  /** From `declare option xylem:disable-rewrites`. */
  disabledRewrites?: Rewrite[];
}
