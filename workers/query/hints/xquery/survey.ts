// Finds the steps of a query that can select nothing. It follows the query's paths through the stored documents with
// their predicates left out, so it reaches at least the nodes that any run does. A step that selects none of those
// selects nothing in any run. Wherever it cannot tell which nodes a step starts from, it finds no fault.

import { spend } from '../../../budget/task-budget.ts';
import { QName } from '../../items/atomic.ts';
import type { StaticContext } from '../../plan/context.ts';
import type {
  AxisStep,
  Clause,
  Expression,
  ExpressionOf,
  GlobalVariable,
  Program,
  UserFunction,
  Variable,
} from '../../plan/expressions.ts';
import { forEachChild, mapClause } from '../../plan/traversal.ts';
import type { RunOptions } from '../../xquery.ts';
import { NOTHING, type Reach, reachOfDocuments, StepFollower, unionOf } from './reach.ts';
import { findRepair, type Repair } from './repairs.ts';
import { ifPermitted, Sources } from './sources.ts';

/** What holds at one place in the query. */
interface Place {
  focus: Reach | undefined;
  namespaces: StaticContext['namespaces'];
  /** Whether the default namespace comes from the xmlns of a constructor around the place. */
  isUnderXmlns: boolean;
}

export interface Finding extends Omit<Place, 'focus'> {
  step: AxisStep;
  /** Set if the step can select nothing. */
  fault?: { from: Reach; repair: Repair | undefined };
  /** Set if it is known to select something. */
  isMatched?: boolean;
}

/** These give some of the nodes of their first argument. A hit of a search stands here for its node. */
const PASSING_ON =
  /^(?:fn:(?:head|tail|subsequence|reverse|remove|unordered|zero-or-one|one-or-more|exactly-one|sort|filter|innermost|outermost|trace)|xylem:search)$/;
/** After so many calls, a function is surveyed once more with unknown arguments, which covers all further calls. */
const MAX_CALLS_FOLLOWED = 4;

export class Survey {
  /** One for each step that the query can reach, apart from those in library modules. */
  readonly findings = new Map<AxisStep, Finding>();
  /** Whether the query constructs an element whose name takes the prolog's default namespace. */
  constructsUnprefixed = false;
  /** The first step that starts from a collection with no documents. */
  inEmptyCollection: AxisStep | undefined;
  private readonly program: Program;
  private readonly sources: Sources;
  private readonly follower = new StepFollower();
  private readonly globals = new Map<GlobalVariable, Reach | undefined>();
  /** Those of the body that is being surveyed. */
  private variables = new Map<Variable, Reach | undefined>();
  private readonly calls = new Map<UserFunction, number>();
  /** In a function's body, which has no focus of its own. */
  private readonly withoutFocus: Place;
  private readonly outermost: Place;

  constructor(program: Program, run: RunOptions) {
    this.program = program;
    this.sources = new Sources(program, run);
    const documents = reachOfDocuments(ifPermitted(() => run.documents));
    this.withoutFocus = { focus: documents, namespaces: program.context.namespaces, isUnderXmlns: false };
    this.outermost = { ...this.withoutFocus, focus: undefined };
    const { value, isExternal } = program.contextItem ?? {};
    this.outermost.focus =
      value && !(isExternal && run.contextItem)
        ? this.visit(value, this.outermost)
        : (reachOfDocuments(run.contextItem) ?? documents);
    this.visit(program.body, this.outermost);
  }

  private visit(expression: Expression, place: Place): Reach | undefined {
    spend(1);
    const { operands } = expression;
    const visitAll = (): (Reach | undefined)[] => operands.map((operand) => this.visit(operand, place));
    switch (expression.op) {
      case 'contextItem':
        return place.focus;
      case 'root':
        return reachOfDocuments(place.focus?.documents);
      case 'variable':
        return this.variables.get(expression.variable);
      case 'global':
        return this.visitGlobal(expression.variable);
      case 'path':
        return expression.steps.reduce((from, step) => this.visitStep(step, from, place), visitAll()[0]);
      case 'slash':
      case 'simpleMap':
      case 'filter': {
        const focus = this.visit(operands[0], place);
        const second = this.visit(operands[1], { ...place, focus });
        return expression.op === 'filter' ? focus : second;
      }
      case 'sequence':
      case 'union':
        return unionOf(visitAll());
      case 'if':
        return unionOf(visitAll().slice(1));
      case 'intersect':
      case 'except':
      case 'treat':
        return visitAll()[0];
      case 'lookup': {
        const [base] = visitAll();
        return operands[1]?.op === 'literal' && operands[1].value === 'node' ? base : undefined;
      }
      case 'flwor':
        for (const clause of expression.clauses) this.visitClause(clause, place);
        return visitAll()[0];
      case 'call':
        return this.reachOfCall(expression, visitAll());
      case 'userCall':
        return this.visitFunction(expression.callee, visitAll());
      case 'functionReference':
        if (expression.callee) this.visitFunction(expression.callee);
        return undefined;
      case 'element':
        return this.visitElement(expression, place);
      default:
        forEachChild(expression, (child, { hasOwnFocus }) =>
          this.visit(child, hasOwnFocus ? { ...place, focus: undefined } : place),
        );
        return undefined;
    }
  }

  private visitStep(step: AxisStep, from: Reach | undefined, place: Place): Reach | undefined {
    const finding: Finding = { step, namespaces: place.namespaces, isUnderXmlns: place.isUnderXmlns };
    // A library's paths are written for many kinds of document, so one that finds nothing here is no mistake.
    const isOwn = step.at.module.namespace === undefined;
    if (isOwn && from?.documents.size === 0 && from.documents !== NOTHING.documents) this.inEmptyCollection ??= step;
    let reach = this.follower.isExhausted ? undefined : from;
    if (reach && reach.nodes.size > 0) {
      const origin = reach;
      reach = this.follower.follow(origin, step);
      if (reach.nodes.size > 0) finding.isMatched = true;
      else if (isOwn) {
        finding.fault = { from: origin, repair: findRepair(step, origin, this.follower) };
        // Going on as if it were mended finds the later steps that have the same fault.
        reach = finding.fault.repair?.reach ?? reach;
      }
    }
    // A step in a function is visited for each call, and is at fault only if no call gives it anything to select.
    const earlier = this.findings.get(step);
    const isSettled = finding.isMatched || (!reach && !earlier?.isMatched);
    if (isOwn && (isSettled || (finding.fault && !earlier))) this.findings.set(step, finding);
    for (const predicate of step.predicates) this.visit(predicate, { ...place, focus: reach });
    return reach;
  }

  private visitClause(clause: Clause, place: Place): void {
    if (clause.op === 'for') this.variables.set(clause.variable, this.visit(clause.source, place));
    else if (clause.op === 'let') {
      this.variables.set(clause.variable, this.visit(clause.value, place));
      this.sources.lets.set(clause.variable, clause.value);
    } else if (clause.op === 'groupBy') {
      for (const { value } of clause.keys) this.visit(value, place);
      for (const { variable, value } of clause.members) this.variables.set(variable, this.visit(value, place));
    } else if (clause.op === 'window') {
      const items = this.visit(clause.source, place);
      for (const condition of [clause.start, clause.end]) {
        if (!condition) continue;
        for (const one of [condition.current, condition.previous, condition.next])
          if (one) this.variables.set(one, items);
        this.visit(condition.when, place);
      }
      this.variables.set(clause.variable, items);
    } else {
      mapClause(clause, (inner) => {
        this.visit(inner, place);
        return inner;
      });
    }
  }

  private visitElement({ operands, context, declarations }: ExpressionOf<'element'>, { focus }: Place): undefined {
    const isUnderXmlns = declarations.some(([prefix]) => prefix === '');
    const [name] = operands;
    const isPrefixed = name.op === 'literal' && name.value instanceof QName && name.value.prefix !== '';
    this.constructsUnprefixed ||= !isPrefixed && !isUnderXmlns && name.at.module.namespace === undefined;
    for (const operand of operands) this.visit(operand, { focus, namespaces: context.namespaces, isUnderXmlns });
  }

  private visitGlobal(variable: GlobalVariable): Reach | undefined {
    if (!this.globals.has(variable)) {
      // Unknown meanwhile, since its value may lead back to it through a function.
      this.globals.set(variable, undefined);
      const { value } = variable;
      if (value && this.sources.givenValueOf(variable) === undefined)
        this.globals.set(variable, this.visit(value, this.outermost));
    }
    return this.globals.get(variable);
  }

  /** Without `args`, or once the calls are too many, the arguments are unknown. That is also what ends a recursion. */
  private visitFunction(callee: UserFunction, args?: (Reach | undefined)[]): Reach | undefined {
    const count = this.calls.get(callee) ?? 0;
    if (count > MAX_CALLS_FOLLOWED) return undefined;
    const known = count < MAX_CALLS_FOLLOWED ? args : undefined;
    this.calls.set(callee, known ? count + 1 : MAX_CALLS_FOLLOWED + 1);
    const outer = this.variables;
    this.variables = new Map(callee.parameters.map((parameter, index) => [parameter, known?.[index]]));
    const result = this.visit(callee.body, this.withoutFocus);
    this.variables = outer;
    return result;
  }

  private reachOfCall(call: ExpressionOf<'call'>, [first]: (Reach | undefined)[]): Reach | undefined {
    const { name } = call;
    if (PASSING_ON.test(name)) return first;
    if (name === 'fn:root') return reachOfDocuments(first?.documents);
    if (name === 'fn:function-lookup') for (const callee of this.program.functions) this.visitFunction(callee);
    return name === 'fn:collection' || name === 'fn:doc' ? this.sources.readBy(call) : undefined;
  }
}
