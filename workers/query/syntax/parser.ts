// XPath 1.0 by recursive descent, with a table for the binary operators: https://www.w3.org/TR/xpath-10/

import { LRUCache } from 'lru-cache';
import { THREAD_LIMITS } from '../../budget/thread-limits.ts';
import { XylemError } from '../../protocol/errors.ts';
import { type Token, tokenise } from './lexer.ts';
import { AXES, type Axis, type Expression, invalidXPath, type NodeTestSyntax, type StepSyntax } from './syntax.ts';

/** From the loosest binding to the tightest. */
const BINARY_OPERATORS = [
  { type: 'logic', operators: ['or'] },
  { type: 'logic', operators: ['and'] },
  { type: 'comparison', operators: ['=', '!='] },
  { type: 'comparison', operators: ['<', '<=', '>', '>='] },
  { type: 'arithmetic', operators: ['+', '-'] },
  { type: 'arithmetic', operators: ['*', 'div', 'mod'] },
];
const KIND_TESTS = new Set(['node', 'text', 'comment', 'processing-instruction']);

const parsed = new LRUCache<string, Expression>({ maxSize: 1 << 20, sizeCalculation: (_, text) => text.length + 64 });

export function parseXPath(text: string): Expression {
  let expression = parsed.get(text);
  if (!expression) {
    expression = new XPathParser(text).whole();
    parsed.set(text, expression);
  }
  return expression;
}

class XPathParser {
  private readonly text: string;
  private readonly tokens: Token[];
  private index = 0;
  private nesting = 0;

  constructor(text: string) {
    this.text = text;
    this.tokens = tokenise(text);
  }

  whole(): Expression {
    const expression = this.expression();
    if (this.next.type !== 'end') this.fail('an operator or the end of the expression');
    return expression;
  }

  private get next(): Token {
    return this.tokens[this.index];
  }

  /** Where the last token taken ends. */
  private get end(): number {
    return this.tokens[this.index - 1].to;
  }

  private take(text: string): boolean {
    if (this.next.text !== text) return false;
    this.index++;
    return true;
  }

  private expect(text: string, expected = `'${text}'`): void {
    if (!this.take(text)) this.fail(expected);
  }

  private fail(expected: string): never {
    const { type, text, from } = this.next;
    const found = type === 'end' ? 'the end of the expression' : type === 'string' ? text : `'${text}'`;
    throw invalidXPath(this.text, from, `expected ${expected}, found ${found}`);
  }

  private expression(): Expression {
    const { maxXpathDepth } = THREAD_LIMITS;
    // The whole expression is inside no bracket, and so does not count.
    if (this.nesting++ > maxXpathDepth) {
      throw new XylemError('LIMIT_EXCEEDED', `an XPath can nest at most ${maxXpathDepth} deep (--max-xpath-depth)`);
    }
    const expression = this.binary(0);
    this.nesting--;
    return expression;
  }

  private binary(precedence: number): Expression {
    if (precedence === BINARY_OPERATORS.length) return this.unary();
    const { type, operators } = BINARY_OPERATORS[precedence];
    const { from } = this.next;
    let left = this.binary(precedence + 1);
    while (operators.includes(this.next.text)) {
      const operator = this.tokens[this.index++].text;
      const right = this.binary(precedence + 1);
      left = { type, operator, left, right, from, to: this.end } as Expression;
    }
    return left;
  }

  private unary(): Expression {
    const { from } = this.next;
    if (this.take('-')) return { type: 'negation', operand: this.unary(), from, to: this.end };
    let left = this.path();
    while (this.take('|')) left = { type: 'union', left, right: this.path(), from, to: this.end };
    return left;
  }

  private path(): Expression {
    const { from } = this.next;
    if (this.next.text === '/' && !startsStep(this.tokens[this.index + 1])) {
      this.index++;
      return { type: 'path', start: 'root', steps: [], from, to: this.end };
    }
    const start = this.seesSeparator() ? 'root' : this.seesPrimary() ? this.filter() : 'context';
    if (start === 'context' && !startsStep(this.next)) this.fail('a path, a value or a function call');
    const steps = start === 'context' ? [this.step()] : [];
    while (this.seesSeparator()) steps.push(this.step());
    if (typeof start === 'object' && steps.length === 0) return start;
    return { type: 'path', start, steps, from, to: this.end };
  }

  private seesSeparator(): boolean {
    return this.next.text === '/' || this.next.text === '//';
  }

  private seesCall(): boolean {
    return this.next.type === 'name' && this.tokens[this.index + 1].text === '(' && !this.next.text.includes('*');
  }

  private seesPrimary(): boolean {
    const { type, text } = this.next;
    if (type === 'name') return this.seesCall() && !KIND_TESTS.has(text);
    return type === 'symbol' ? text === '(' : type !== 'end';
  }

  private filter(): Expression {
    const { from } = this.next;
    const base = this.primary();
    const predicates = this.predicates();
    return predicates.length === 0 ? base : { type: 'filter', base, predicates, from, to: this.end };
  }

  private primary(): Expression {
    const { type, text, from, to } = this.tokens[this.index++];
    if (type === 'number') return { type: 'literal', value: Number(text), from, to };
    if (type === 'string') return { type: 'literal', value: text.slice(1, -1), from, to };
    if (type === 'variable') return { type: 'variable', name: text.slice(1), from, to };
    if (type === 'symbol') {
      const inner = this.expression();
      this.expect(')', "an operator or ')'");
      return inner;
    }
    this.expect('(');
    const operands: Expression[] = [];
    if (!this.take(')')) {
      do operands.push(this.expression());
      while (this.take(','));
      this.expect(')', "',' or ')'");
    }
    return { type: 'call', name: functionName(text), operands, from, to: this.end };
  }

  private predicates(): Expression[] {
    const predicates: Expression[] = [];
    while (this.take('[')) {
      predicates.push(this.expression());
      this.expect(']', "an operator or ']'");
    }
    return predicates;
  }

  private step(): StepSyntax {
    const { from } = this.next;
    const separator = this.take('//') ? '//' : this.take('/') ? '/' : '';
    const abbreviated = this.take('..') ? 'parent' : this.take('.') ? 'self' : undefined;
    const axis = abbreviated ?? this.axis();
    const test = abbreviated ? ({ type: 'node' } as const) : this.nodeTest();
    const testEnd = this.end;
    // XPath 1.0 has no predicates on `.` and `..`; later versions do, with the obvious meaning.
    return { separator, axis, test, testEnd, predicates: this.predicates(), from, to: this.end };
  }

  private axis(): Axis {
    if (this.take('@')) return 'attribute';
    if (this.next.type !== 'name' || this.tokens[this.index + 1].text !== '::') return 'child';
    const axis = AXES.find((name) => name === this.next.text) ?? this.fail(`an axis (${AXES.join(', ')})`);
    this.index += 2;
    return axis;
  }

  private nodeTest(): NodeTestSyntax {
    if (this.next.type !== 'name') this.fail("a name, '*' or a node test such as text()");
    if (this.seesCall()) return this.kindTest();
    const { text, from, to } = this.tokens[this.index++];
    const [, uri, prefix, local] = /^(?:Q\{(.*)\}|(.*):)?(.*)$/s.exec(text) ?? [];
    const isAnyNamespace = prefix === '*' || text === '*';
    return {
      type: 'name',
      prefix: isAnyNamespace ? null : (prefix ?? ''),
      uri,
      localName: local === '*' ? null : local,
      from,
      to,
    };
  }

  private kindTest(): NodeTestSyntax {
    const type = this.next.text;
    if (!KIND_TESTS.has(type)) this.fail('a step (in XPath 1.0 a function call cannot be one; wrap the path in it)');
    this.index += 2;
    const hasTarget = type === 'processing-instruction' && this.next.type === 'string';
    const target = hasTarget ? this.tokens[this.index++].text.slice(1, -1) : null;
    this.expect(')');
    return type === 'processing-instruction' ? { type, target } : { type: type as 'node' | 'text' | 'comment' };
  }
}

function startsStep({ type, text }: Token): boolean {
  return type === 'name' || text === '.' || text === '..' || text === '@';
}

/** Resolved here and nowhere else, so that no analysis can miss a function by how it is spelled. */
function functionName(written: string): string {
  return written.replace(/^(?:fn:|Q\{http:\/\/www\.w3\.org\/2005\/xpath-functions\})/, '');
}
