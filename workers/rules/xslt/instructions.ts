// XSLT's sequence constructors, as the bodies of functions, templates, keys and variables use them:
// https://www.w3.org/TR/xslt-30/#sequence-constructors

import { call, flwor, letClause } from '../../query/plan/building.ts';
import type { Clause, Expression, Variable } from '../../query/plan/expressions.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { Expressions, Scope } from '../compile/expressions.ts';
import { choice, constant, converted, NOWHERE, quote, sequence } from '../compile/quoting.ts';
import { toXPath1 } from '../compile/xpath1.ts';
import { type SourceElement, type SourceNode, XSLT } from '../source/source-element.ts';

/** Compiles one kind of instruction. `attributes` are all that it supports. */
export interface Instruction {
  attributes: string;
  compile(compiler: Instructions, element: SourceElement, scope: Scope): Expression;
}

/** Any element of XSLT may have these. */
export const STANDARD_ATTRIBUTES = 'version exclude-result-prefixes xpath-default-namespace';

const isBlank = (node: SourceNode): boolean => typeof node === 'string' && /^[ \t\r\n]*$/.test(node);

export const textNode = (value: Expression): Expression => ({ op: 'text', operands: [value], at: NOWHERE });

export class Instructions {
  readonly expressions: Expressions;
  private readonly table: Record<string, Instruction>;
  private readonly literalElement: Instruction['compile'];

  constructor(expressions: Expressions, table: Record<string, Instruction>, literalElement: Instruction['compile']) {
    this.expressions = expressions;
    this.table = table;
    this.literalElement = literalElement;
  }

  /** The content of `parent`, without the children named in `handled`, which the caller compiles itself. */
  body(parent: SourceElement, scope: Scope, handled: string[] = []): Expression {
    const keepsSpace = parent.attribute('space', XML_NAMESPACE) === 'preserve';
    const content = parent.content.filter((node) =>
      typeof node === 'string' ? keepsSpace || !isBlank(node) : !handled.includes(node.name),
    );
    return this.sequenceOf(content, scope);
  }

  /** The value of `select`, or else of the content. */
  selected(element: SourceElement, scope: Scope, attribute = 'select'): Expression {
    const value = this.expressions.ifGiven(element, attribute, scope);
    if (value && !element.content.every(isBlank)) element.fail(`${element.name} has both ${attribute} and content`);
    return value ?? this.body(element, scope);
  }

  /** The value of a variable or a parameter. Content with no `as` makes a document. */
  boundValue(element: SourceElement, scope: Scope, attribute = 'select'): Expression {
    const type = this.expressions.typeOf(element);
    const value = this.selected(element, scope, attribute);
    if (type || element.attribute(attribute) !== undefined) return converted(value, type, element.token('name') ?? '');
    return element.content.every(isBlank) ? constant('') : quote('document { $value }', { value });
  }

  /** The string that a value makes as the content of a text node or an attribute. */
  joined(value: Expression, separator: Expression = constant(' ')): Expression {
    if (this.expressions.isXPath1) return toXPath1('string', value);
    // Text nodes that follow one another are joined with nothing between them.
    return quote(
      `let $items := $value
       return if ($items instance of text()*) then string-join($items) else string-join(data($items), $separator)`,
      { value, separator },
    );
  }

  /** The string of an instruction that takes `select` or content, and perhaps a `separator`. */
  simpleContent(element: SourceElement, scope: Scope): Expression {
    const value = this.selected(element, scope);
    const separator = this.template(element, 'separator', scope);
    if (element.attribute('select') !== undefined) return this.joined(value, separator);
    return quote('string-join(data($value), $separator)', { value, separator: separator ?? constant('') });
  }

  /** An attribute value template. */
  template(element: SourceElement, name: string, scope: Scope, text = element.attribute(name)): Expression | undefined {
    if (text === undefined) return undefined;
    const parts: Expression[] = [];
    for (let at = 0; at < text.length; ) {
      const fixed = /^(?:[^{}]|\{\{|\}\})+/.exec(text.slice(at))?.[0];
      const end = fixed ? at + fixed.length : endOfBraces(text, at);
      if (end < 0)
        element.fail(`in the ${name} of ${element.name}: a brace has no partner; write {{ or }} for a brace`);
      parts.push(
        fixed
          ? constant(fixed.replace(/([{}])\1/g, '$1'))
          : this.joined(this.expressions.parse(text.slice(at + 1, end - 1), element, name, scope)),
      );
      at = end;
    }
    return parts.length > 1 ? call('fn:concat', parts, NOWHERE) : (parts[0] ?? constant(''));
  }

  instruction(element: SourceElement, scope: Scope): Expression {
    if (element.namespace !== XSLT) return this.literalElement(this, element, scope);
    const { attributes, compile } = this.table[element.name] ?? element.refuse();
    element.allowOnly(`${attributes} ${STANDARD_ATTRIBUTES}`);
    return compile(this, element, scope);
  }

  private sequenceOf(content: SourceNode[], outer: Scope): Expression {
    const isVariable = (node: SourceNode | undefined): node is SourceElement =>
      typeof node === 'object' && node.name === 'xsl:variable';
    const items: Expression[] = [];
    let index = 0;
    for (; index < content.length && !isVariable(content[index]); index++) {
      const node = content[index];
      items.push(typeof node === 'string' ? textNode(constant(node)) : this.instruction(node, outer));
    }
    const clauses: Clause[] = [];
    let scope = outer;
    for (let node = content[index]; isVariable(node); node = content[++index]) {
      node.allowOnly(`name select as ${STANDARD_ATTRIBUTES}`);
      const variable: Variable = { name: this.expressions.keyOf(node) };
      clauses.push(letClause(variable, this.boundValue(node, scope)));
      scope = { ...scope, variables: [...scope.variables, variable] };
    }
    if (clauses.length > 0) items.push(flwor(clauses, this.sequenceOf(content.slice(index), scope)));
    return sequence(items);
  }
}

/** Just past the brace that closes the one at `start`, or -1. */
function endOfBraces(text: string, start: number): number {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(/"[^"]*"|'[^']*'|[{}]/g)) {
    depth += token === '{' ? 1 : token === '}' ? -1 : 0;
    if (depth <= 0) return depth === 0 ? start + index + 1 : -1;
  }
  return -1;
}

export const CONTROL_INSTRUCTIONS: Record<string, Instruction> = {
  'xsl:sequence': { attributes: 'select', compile: (compiler, element, scope) => compiler.selected(element, scope) },
  'xsl:if': {
    attributes: 'test',
    compile: (compiler, element, scope) =>
      choice(compiler.expressions.of(element, 'test', scope), compiler.body(element, scope)),
  },
  'xsl:choose': {
    attributes: '',
    compile: (compiler, { children }, scope) =>
      children.reduceRight((otherwise, branch, index) => {
        const isLast = index === children.length - 1;
        if (branch.name === 'xsl:otherwise' && isLast) return compiler.body(branch, scope);
        if (branch.name !== 'xsl:when') branch.refuse();
        branch.allowOnly(`test ${STANDARD_ATTRIBUTES}`);
        return choice(compiler.expressions.of(branch, 'test', scope), compiler.body(branch, scope), otherwise);
      }, sequence([])),
  },
  // A message is for whoever watches a stylesheet run, and adds nothing to a result.
  'xsl:message': {
    attributes: 'select terminate',
    compile: (compiler, element, scope) =>
      quote("if (normalize-space($stops) = ('yes', 'true', '1')) then error(xs:QName('err:XTMM9000'), $text) else ()", {
        stops: compiler.template(element, 'terminate', scope) ?? constant('no'),
        text: compiler.simpleContent(element, scope),
      }),
  },
};
