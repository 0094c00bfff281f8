// Resolves the constructors of nodes and strings: https://www.w3.org/TR/xquery-31/#id-constructors

import { bindingFault } from '../../xml/namespaces.ts';
import type { NamespaceBinding } from '../construction/node-sink.ts';
import { fail } from '../errors.ts';
import type { Expression } from '../plan/expressions.ts';
import { withSpaceCollapsed } from '../syntax/xquery/literal-text.ts';
import { writtenName } from '../syntax/xquery/suggestions.ts';
import type { AttributeSyntax, Syntax, SyntaxOf } from '../syntax/xquery/tree.ts';
import type { NameSyntax } from '../syntax/xquery/type-tree.ts';
import { keyOf } from './names.ts';
import { call, literal } from './plan-parts.ts';
import type { Scope } from './scope.ts';

const isDeclaration = ({ name }: AttributeSyntax): boolean => (name.prefix || name.localName) === 'xmlns';

const elementName = ({ names }: Scope, name: NameSyntax): Expression =>
  literal(names.qualify(name, names.namespaces.get('')), name.at);

export function resolveDirectElement(scope: Scope, syntax: SyntaxOf<'directElement'>): Expression {
  const { name, attributes, content, isNested, at } = syntax;
  return scope.withNamespaces(namespacesDeclaredBy(attributes.filter(isDeclaration)), () => {
    const { declarations, context } = scope;
    const operands = [elementName(scope, name)];
    const seen = new Set<string>();
    for (const attribute of attributes)
      if (!isDeclaration(attribute)) operands.push(resolveAttribute(scope, attribute, seen));
    for (const part of content) {
      if (part.type !== 'characters') operands.push(scope.resolve(part));
      else if (!part.isBoundarySpace || scope.module.settings.preservesBoundarySpace)
        operands.push({ op: 'text', operands: [literal(part.value, part.at)], at: part.at });
    }
    return { op: 'element', declarations, isNested, context, operands, at };
  });
}

function resolveAttribute(scope: Scope, { name, parts, at }: AttributeSyntax, seen: Set<string>): Expression {
  const qualified = scope.names.qualify(name);
  if (seen.has(keyOf(qualified))) fail('XQST0040', `the attribute ${writtenName(name)} is given twice`, name.at);
  seen.add(keyOf(qualified));
  const value = parts.map((part) => (part.type === 'characters' ? literal(part.value, part.at) : scope.resolve(part)));
  return { op: 'attribute', context: scope.context, operands: [literal(qualified, name.at), ...value], at };
}

function namespacesDeclaredBy(attributes: AttributeSyntax[]): NamespaceBinding[] {
  const declared = new Map<string, string>();
  for (const { name, parts, at } of attributes) {
    const prefix = name.prefix && name.localName;
    const pieces = parts.map((part) =>
      part.type === 'characters'
        ? part.value
        : fail('XQST0022', 'expected a URI that is written out; compute one with namespace { … } { … }', part.at),
    );
    const uri = withSpaceCollapsed(pieces.join(''));
    if (declared.has(prefix)) fail('XQST0071', `${writtenName(name)} is given twice`, at);
    const fault = bindingFault(prefix, uri, '1.1');
    if (fault) fail('XQST0070', fault, at);
    if (prefix !== '' && uri === '') fail('XQST0085', `expected a URI for ${writtenName(name)}, found none`, at);
    declared.set(prefix, uri);
  }
  // It is bound everywhere, so declaring it changes nothing.
  declared.delete('xml');
  return [...declared];
}

export function resolveConstructor(scope: Scope, { kind, name, content, at }: SyntaxOf<'constructor'>): Expression {
  const { context, declarations } = scope;
  const operands: Expression[] = [];
  if (name && 'type' in name) operands.push(scope.resolve(name));
  else if (name)
    operands.push(kind === 'element' ? elementName(scope, name) : literal(scope.names.qualify(name), name.at));
  operands.push(scope.resolve(content));
  if (kind === 'element') return { op: kind, declarations, isNested: false, context, operands, at };
  return kind === 'attribute' || kind === 'document' ? { op: kind, context, operands, at } : { op: kind, operands, at };
}

export function resolveStringConstructor(scope: Scope, syntax: Syntax & { operands: Syntax[] }): Expression {
  const { context } = scope;
  const parts = syntax.operands.map((operand, index) => {
    const part = scope.resolve(operand);
    return index % 2 === 0 ? part : call('fn:string-join', [part, literal(' ', part.at)], context, part.at);
  });
  return parts.length === 1 ? parts[0] : call('fn:concat', parts, context, syntax.at);
}
