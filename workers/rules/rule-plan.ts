// A compiled rule set: Schematron's structure as plain data, with a plan of the query engine for each expression.

import type { NodeType } from '../query/items/sequence-types.ts';
import type { Expression, Program, Variable } from '../query/plan/expressions.ts';
import type { SourceElement } from './source/source-element.ts';

export interface MatchStep {
  test: NodeType;
  /** The step before it may match any ancestor, and not only the parent. */
  isAtAnyDepth: boolean;
}

/** One branch of a match pattern, such as each side of `a/b | c[@d]`. */
export interface Alternative {
  /** What the names of a node and its ancestors must be, outermost first. With none, any node may match. */
  steps: MatchStep[];
  /** What must also hold, with the node as the focus. */
  condition?: Expression;
  /** For a branch that counts positions or starts at a call: all its nodes, with the document as the focus. */
  selection?: { quick: Expression; ignoringErrors: Expression };
}

/** Text with values in it. It gives a string. */
export type Message = Expression;

/** A diagnostic or a property. */
export interface Detail {
  id: string;
  /** Those that SVRL repeats. */
  attributes: [name: string, value: string | undefined][];
  message: Message;
}

/** An `assert` or a `report`. */
export interface Assertion {
  source: SourceElement;
  isReport: boolean;
  isWarning: boolean;
  /** As written, with the parameters of an abstract pattern filled in. */
  testText: string;
  test: Expression;
  /** The node to report, if it is not the context node. */
  subject: Expression | undefined;
  message: Message;
  diagnostics: Detail[];
  properties: Detail[];
}

export interface Rule {
  source: SourceElement;
  contextText: string;
  alternatives: Alternative[];
  /** Each is evaluated with the context node as the focus, and may read those before it. */
  lets: { variable: Variable; value: Expression }[];
  assertions: Assertion[];
}

export interface Pattern {
  source: SourceElement;
  id: string | undefined;
  title: string | undefined;
  /** Gives the documents that the pattern checks in place of the one being validated. */
  documents: Expression | undefined;
  rules: Rule[];
}

export interface RulePlan {
  source: SourceElement;
  title: string | undefined;
  /** Undefined if every pattern is active. */
  phase: string | undefined;
  namespaces: [prefix: string, uri: string][];
  /** The active patterns. */
  patterns: Pattern[];
  program: Program;
  /** What is odd about the rule set, and may be a mistake. */
  warnings: string[];
}
