// Compiles one `sch:rule`: its context, its variables, and its assertions with their messages.

import { call } from '../../query/plan/building.ts';
import type { Expression } from '../../query/plan/expressions.ts';
import { inferVariableTypes, staticTypeOf } from '../../query/plan/static-types.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import type { Assertion, Detail, Message, Rule } from '../rule-plan.ts';
import { SCHEMATRON, type SourceElement, XSLT } from '../source/source-element.ts';
import type { Instructions } from '../xslt/instructions.ts';
import type { Scope } from './expressions.ts';
import { matchPattern } from './match-patterns.ts';
import { constant, NOWHERE, quote } from './quoting.ts';

export interface RuleContext {
  instructions: Instructions;
  diagnostics: Map<string, SourceElement>;
  properties: Map<string, SourceElement>;
}

export const RICH_ATTRIBUTES = 'id icon see fpi';
const LINKING_ATTRIBUTES = `${RICH_ATTRIBUTES} flag role subject severity`;
const NO_ERROR = /^(?:warn|warning|caution|info|information|informational|hint|note|notice)$/i;

export const isVariable = ({ name }: SourceElement): boolean => name === 'sch:let' || name === 'xsl:variable';

/** Elements of other vocabularies, such as quick fixes, are annotations. Titles and paragraphs are documentation. */
export const isAnnotation = ({ namespace, name }: SourceElement): boolean =>
  (namespace !== SCHEMATRON && namespace !== XSLT) || name === 'sch:title' || name === 'sch:p';

export function variableValue(instructions: Instructions, element: SourceElement, scope: Scope): Expression {
  const attribute = element.name === 'sch:let' ? 'value' : 'select';
  element.allowOnly(`name as ${attribute}`);
  return instructions.boundValue(element, scope, attribute);
}

/** `children` are those of the rule and of all that it extends. */
export function compileRule(
  context: RuleContext,
  source: SourceElement,
  children: SourceElement[],
  outer: Scope,
): Rule {
  const { expressions } = context.instructions;
  source.allowOnly(`context abstract ${LINKING_ATTRIBUTES}`);
  const lets: Rule['lets'] = [];
  let scope = outer;
  for (const element of children.filter(isVariable)) {
    const name = expressions.keyOf(element);
    if (lets.some(({ variable }) => variable.name === name)) element.fail(`the rule declares $${name} twice`);
    const value = variableValue(context.instructions, element, scope);
    inferVariableTypes(value);
    const variable = { name, type: staticTypeOf(value) };
    lets.push({ variable, value });
    scope = { ...scope, variables: [...scope.variables, variable] };
  }
  return {
    source,
    contextText: expressions.textOf(source, 'context', outer).trim(),
    alternatives: matchPattern(expressions, source, 'context', outer),
    lets,
    assertions: children
      .filter((child) => !isVariable(child) && !isAnnotation(child))
      .map((child) => compileAssertion(context, child, source, scope)),
  };
}

function compileAssertion(context: RuleContext, source: SourceElement, rule: SourceElement, scope: Scope): Assertion {
  const { instructions } = context;
  const { expressions } = instructions;
  if (source.name !== 'sch:assert' && source.name !== 'sch:report') source.refuse();
  source.allowOnly(`test diagnostics properties ${LINKING_ATTRIBUTES}`);
  const details = (kind: 'diagnostics' | 'properties'): Detail[] =>
    (source.token(kind)?.match(/\S+/g) ?? []).map((id) => {
      const element = context[kind].get(id) ?? source.fail(`sch:${kind} has nothing with the id ${id}`);
      const attributes: Detail['attributes'] = ['role', 'scheme'].map((name) => [name, element.attribute(name)]);
      attributes.push([
        'xml:lang',
        element.attribute('lang', XML_NAMESPACE) ?? element.parent?.attribute('lang', XML_NAMESPACE),
      ]);
      return { id, attributes, message: compileMessage(instructions, element, scope) };
    });
  const labels = [source, rule]
    .map((element) => ['severity', 'flag', 'role'].flatMap((name) => element.token(name) ?? []))
    .find((own) => own.length > 0);
  return {
    source,
    isReport: source.name === 'sch:report',
    isWarning: labels?.some((label) => NO_ERROR.test(label)) ?? false,
    testText: expressions.textOf(source, 'test', scope),
    test: expressions.of(source, 'test', scope),
    subject: expressions.ifGiven(source, 'subject', scope) ?? expressions.ifGiven(rule, 'subject', scope),
    message: compileMessage(instructions, source, scope),
    diagnostics: details('diagnostics'),
    properties: details('properties'),
  };
}

/** Markup in a message, such as `sch:emph`, leaves only its text. */
function compileMessage(instructions: Instructions, element: SourceElement, scope: Scope): Message {
  const { expressions } = instructions;
  const parts = element.content.map((node): Expression => {
    if (typeof node === 'string') return constant(node);
    if (node.name === 'sch:value-of') return instructions.joined(expressions.of(node, 'select', scope));
    if (node.name === 'sch:name')
      return instructions.joined(expressions.ifGiven(node, 'path', scope) ?? call('fn:name', [], NOWHERE));
    if (node.namespace === XSLT)
      return quote('string(document { $content })', { content: instructions.instruction(node, scope) });
    if (node.namespace === SCHEMATRON && !['emph', 'dir', 'span'].includes(node.localName)) node.refuse();
    return compileMessage(instructions, node, scope);
  });
  return parts.length > 1 ? call('fn:concat', parts, NOWHERE) : (parts[0] ?? constant(''));
}
