// Translates XPath 1.0 to the plan. Every type is known beforehand, so type errors are reported before anything runs, and
// each conversion that the language implies is written out.

import type { ModuleText, Span } from '../errors.ts';
import { call, contextItem, flwor, forClause, literal, PLAIN_CONTEXT, reference } from '../plan/building.ts';
import type { AxisStep, Expression, ExpressionOf } from '../plan/expressions.ts';
import type { StepSyntax, Expression as Syntax, Written } from '../syntax/syntax.ts';
import { type ParameterType, XPATH1_SIGNATURES, type XPath1Signature } from './signatures.ts';
import type { StaticContext } from './static-context.ts';
import { type Atom, toBoolean, toNumber, toText, type ValueType } from './values.ts';

export interface Translated {
  plan: Expression;
  type: ValueType;
}

const CONTEXT = { ...PLAIN_CONTEXT, isXPath1: true };
const CONVERSIONS = { string: toText, number: toNumber, boolean: toBoolean };

const conversion = (to: ExpressionOf<'xpath1Conversion'>['to'], operand: Expression): Expression => ({
  op: 'xpath1Conversion',
  to,
  operands: [operand],
  at: operand.at,
});

function converted({ plan, type }: Translated, to: keyof typeof CONVERSIONS): Expression {
  if (type === to) return plan;
  return plan.op === 'literal' ? literal(CONVERSIONS[to](plan.value as Atom), plan.at) : conversion(to, plan);
}

export class Translator {
  private readonly context: StaticContext;
  private readonly module: ModuleText;

  constructor(context: StaticContext) {
    this.context = context;
    this.module = { text: context.text };
  }

  translate(syntax: Syntax): Translated {
    const at = this.span(syntax);
    const number = (operand: Syntax): Expression => converted(this.translate(operand), 'number');
    switch (syntax.type) {
      case 'literal':
      case 'variable': {
        const value = syntax.type === 'literal' ? syntax.value : this.context.variable(syntax.name, syntax);
        return { plan: literal(value, at), type: typeof value as ValueType };
      }
      case 'negation': {
        const operand = number(syntax.operand);
        const plan: Expression =
          operand.op === 'literal'
            ? literal(-Number(operand.value), at)
            : { op: 'unary', operator: '-', operands: [operand], at };
        return { plan, type: 'number' };
      }
      case 'arithmetic': {
        const operands = [number(syntax.left), number(syntax.right)];
        return { plan: { op: 'arithmetic', operator: syntax.operator, operands, at }, type: 'number' };
      }
      case 'comparison':
        return {
          plan: { op: 'xpath1Comparison', operator: syntax.operator, operands: this.sides(syntax), at },
          type: 'boolean',
        };
      case 'logic':
        return { plan: { op: syntax.operator, operands: this.sides(syntax), at }, type: 'boolean' };
      case 'union': {
        const operands = [this.nodes(syntax.left, "before '|'"), this.nodes(syntax.right, "after '|'")];
        return { plan: { op: 'union', operands, at }, type: 'node-set' };
      }
      case 'filter': {
        const plan = syntax.predicates.reduce(
          (base, predicate): Expression => ({ op: 'filter', operands: [base, this.translate(predicate).plan], at }),
          this.nodes(syntax.base, "before '['"),
        );
        return { plan, type: 'node-set' };
      }
      case 'path': {
        const { start } = syntax;
        const origin: Expression =
          start === 'context'
            ? contextItem(at)
            : start === 'root'
              ? { op: 'root', operands: [], at }
              : this.nodes(start, "before '/'");
        return {
          plan: { op: 'path', operands: [origin], steps: syntax.steps.map((step) => this.step(step)), at },
          type: 'node-set',
        };
      }
      case 'call':
        return this.call(syntax);
    }
  }

  private span({ from, to }: Written): Span {
    return { module: this.module, from, to };
  }

  private sides({ left, right }: { left: Syntax; right: Syntax }): Expression[] {
    return [this.translate(left).plan, this.translate(right).plan];
  }

  private nodes(syntax: Syntax, where: string): Expression {
    const { plan, type } = this.translate(syntax);
    if (type !== 'node-set') this.context.fail(syntax, `expected nodes ${where}, found a ${type}`);
    return plan;
  }

  private step(syntax: StepSyntax): AxisStep {
    const predicates = syntax.predicates.map((predicate) => this.translate(predicate).plan);
    const at = this.span({ from: syntax.from, to: syntax.testEnd });
    return {
      at,
      isAtAnyDepth: syntax.separator === '//',
      axis: syntax.axis,
      test: this.context.nodeType(syntax),
      predicates,
    };
  }

  private call(syntax: Extract<Syntax, { type: 'call' }>): Translated {
    const { name, operands, from, to } = syntax;
    const signature = XPATH1_SIGNATURES.get(name);
    if (!signature) {
      const known = [...XPATH1_SIGNATURES.keys()].sort().join(', ');
      this.context.fail(syntax, `expected a known function, found ${name}(). Known: ${known}`);
    }
    const { returns: type, parameters, required, isVariadic, defaultsToContext } = signature;
    if (operands.length < required || (operands.length > parameters.length && !isVariadic))
      this.context.fail(syntax, `expected ${arityOf(signature)} for ${name}(), found ${operands.length}`);
    const given: Syntax[] =
      operands.length === 0 && defaultsToContext ? [{ type: 'path', start: 'context', steps: [], from, to }] : operands;
    const args = given.map((operand, index) =>
      this.argument(operand, parameters[Math.min(index, parameters.length - 1)], name),
    );
    const at = this.span(syntax);
    // Converting the argument is all that these do.
    if (name === type) return { plan: { ...args[0], at }, type };
    if (name === 'id')
      return { plan: { op: 'xpath1Id', operands: [{ op: 'root', operands: [], at }, ...args], at }, type };
    if (name === 'lang') {
      const node = { name: 'node' };
      const test = call('fn:lang', [...args, reference(node, at)], at, CONTEXT);
      return {
        plan: conversion('boolean', flwor([forClause(node, conversion('firstNode', contextItem(at)))], test)),
        type,
      };
    }
    const plan = call(`fn:${name}`, args, at, CONTEXT);
    // The library gives integers and URIs, which XPath 1.0 does not have.
    return {
      plan:
        type === 'number'
          ? conversion('number', plan)
          : name === 'namespace-uri'
            ? call('fn:string', [plan], at)
            : plan,
      type,
    };
  }

  private argument(syntax: Syntax, wanted: ParameterType, name: string): Expression {
    if (wanted === 'node-set' || wanted === 'firstNode' || wanted === 'numbers') {
      const nodes = this.nodes(syntax, `in ${name}()`);
      if (wanted !== 'numbers') return wanted === 'firstNode' ? conversion(wanted, nodes) : nodes;
      return { op: 'simpleMap', operands: [nodes, conversion('number', contextItem(nodes.at))], at: nodes.at };
    }
    const operand = this.translate(syntax);
    if (wanted === 'any' || (wanted === 'strings' && operand.type === 'node-set')) return operand.plan;
    return converted(operand, wanted === 'strings' ? 'string' : wanted);
  }
}

function arityOf({ required, parameters, isVariadic }: XPath1Signature): string {
  if (isVariadic) return `${required} or more arguments`;
  if (required < parameters.length) return `${required} or ${parameters.length} arguments`;
  return required === 1 ? '1 argument' : `${required} arguments`;
}
