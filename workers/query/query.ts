// The way into XPath: parse, resolve, compile, run.

import { PathEvaluator } from './joins/paths.ts';
import { Compiler } from './plan/compile.ts';
import type { Compiled } from './plan/compile-steps.ts';
import { type JoinStrategy, PlanReport } from './plan/plan-report.ts';
import { parseXPath } from './syntax/parser.ts';
import type { NodeRef } from './values/data-model.ts';
import { NodeSet } from './values/node-set.ts';
import { type Bindings, StaticContext } from './xpath1/static-context.ts';
import { type Atom, toText, type Value, type ValueType } from './xpath1/values.ts';

export class Query {
  readonly plan = new PlanReport();
  readonly documents: NodeSet;
  private readonly context: StaticContext;
  private readonly paths: PathEvaluator;
  private readonly compiled: Compiled;

  /** `documents` are the document nodes in scope. */
  constructor(text: string, bindings: Bindings, documents: NodeSet, strategy: JoinStrategy = 'AUTO') {
    this.documents = documents;
    this.context = new StaticContext(text, bindings, documents);
    this.paths = new PathEvaluator(documents, strategy, this.plan);
    this.compiled = new Compiler(this.context, this.paths).compile(parseXPath(text));
  }

  get type(): ValueType {
    return this.compiled.type;
  }

  /** The prefixes that were given, and those that the documents had to explain. */
  get namespaces(): Bindings['namespaces'] {
    return [...this.context.namespaces];
  }

  /** From a node, or else from every document in scope. */
  evaluate(from?: NodeRef): Value {
    return this.compiled.evaluate(from && { segment: from.segment, node: from.node, position: 1, size: 1 });
  }

  /** Like `evaluate`, but a node-set gives the string value of its first node, or null if it is empty. */
  atom(from: NodeRef): Atom | null {
    const near = this.compiled.near?.string(from);
    if (near !== undefined) return near;
    const value = this.evaluate(from);
    return value instanceof NodeSet ? (value.size > 0 ? toText(value) : null) : value;
  }

  /** Like `evaluate`, for an expression that must give nodes, and with every step in the plan. */
  select(from?: NodeRef): NodeSet {
    if (this.type !== 'node-set') {
      this.context.fail(
        { from: 0, to: 0 },
        `expected an XPath that selects nodes, found one that gives a ${this.type}; \`evaluate\` takes those`,
      );
    }
    this.paths.outermostFocus = from && { segment: from.segment, node: from.node, position: 1, size: 1 };
    return this.compiled.evaluate(this.paths.outermostFocus) as NodeSet;
  }
}
