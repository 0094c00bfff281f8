// The instructions that make nodes.

import { QName } from '../../query/items/atomic.ts';
import { literal, PLAIN_CONTEXT } from '../../query/plan/building.ts';
import type { Expression } from '../../query/plan/expressions.ts';
import type { Scope } from '../compile/expressions.ts';
import { constant, NOWHERE, quote } from '../compile/quoting.ts';
import { type SourceElement, XSLT } from '../source/source-element.ts';
import { type Instruction, type Instructions, STANDARD_ATTRIBUTES, textNode } from './instructions.ts';
import { forEach } from './loops.ts';

function nodeNamed(
  op: 'element' | 'attribute',
  name: Expression,
  content: Expression[],
  source: SourceElement,
): Expression {
  const context = { ...PLAIN_CONTEXT, namespaces: source.namespaces };
  const common = { context, operands: [name, ...content], at: NOWHERE };
  return op === 'element' ? { op, declarations: [], isNested: false, ...common } : { op, ...common };
}

const setsAttributes = ({ name, children }: SourceElement): boolean =>
  name === 'xsl:attribute' || children.some(setsAttributes);

/** In XSLT an attribute replaces an earlier one of its name, where in XQuery that is an error. */
function elementContent(
  compiler: Instructions,
  element: SourceElement,
  scope: Scope,
  given: Expression[] = [],
): Expression[] {
  const content = [...given, compiler.body(element, scope)];
  if (!setsAttributes(element)) return content;
  const lastOfEachName = `let $items := $content
    return (for $one in $items[. instance of attribute()] group by $name := node-name($one) return $one[last()],
      $items[not(. instance of attribute())])`;
  return [quote(lastOfEachName, { content: { op: 'sequence', operands: content, at: NOWHERE } })];
}

export function literalElement(compiler: Instructions, element: SourceElement, scope: Scope): Expression {
  const { prefix, localName, namespace } = element;
  if (element.name === 'sch:value-of')
    return textNode(compiler.joined(compiler.expressions.of(element, 'select', scope)));
  const attributes = element.attributes.flatMap((one) => {
    if (one.namespace === XSLT) {
      if (STANDARD_ATTRIBUTES.split(' ').includes(one.localName)) return [];
      element.fail(`the attribute xsl:${one.localName} is not supported`);
    }
    const name = literal(new QName(one.prefix, one.localName, one.namespace), NOWHERE);
    return nodeNamed(
      'attribute',
      name,
      [compiler.template(element, one.localName, scope, one.value) as Expression],
      element,
    );
  });
  const name = literal(new QName(prefix, localName, namespace), NOWHERE);
  return nodeNamed('element', name, elementContent(compiler, element, scope, attributes), element);
}

function computedName(compiler: Instructions, element: SourceElement, scope: Scope): Expression {
  const name = compiler.template(element, 'name', scope, element.required('name')) as Expression;
  const namespace = compiler.template(element, 'namespace', scope);
  if (!namespace) return name;
  return quote("let $uri := $namespace return QName($uri, if ($uri) then $name else replace($name, '^.*:', ''))", {
    name,
    namespace,
  });
}

/** A copy of the focus, with `content` in it if it is an element or a document. */
function copyWith(element: SourceElement, content: Expression[]): Expression {
  const keepsNamespaces = !['no', 'false', '0'].includes(element.token('copy-namespaces') ?? '');
  const namespaces = `let $from := . for $prefix in in-scope-prefixes($from)[. != 'xml']
    return namespace { $prefix } { namespace-uri-for-prefix($prefix, $from) }`;
  return quote(
    `let $content := $given return typeswitch (.)
     case element() return element { node-name(.) } { ${keepsNamespaces ? `(${namespaces}),` : ''} $content }
     case document-node() return document { $content }
     case attribute() return attribute { node-name(.) } { . }
     case text() return text { . }
     case comment() return comment { . }
     case processing-instruction() return processing-instruction { name(.) } { . }
     default return .`,
    { given: { op: 'sequence', operands: content, at: NOWHERE } },
  );
}

export const NODE_INSTRUCTIONS: Record<string, Instruction> = {
  'xsl:text': { attributes: 'disable-output-escaping', compile: (_, element) => textNode(constant(element.text)) },
  'xsl:value-of': {
    attributes: 'select separator disable-output-escaping',
    compile: (compiler, element, scope) => textNode(compiler.simpleContent(element, scope)),
  },
  'xsl:element': {
    attributes: 'name namespace',
    compile: (compiler, element, scope) =>
      nodeNamed('element', computedName(compiler, element, scope), elementContent(compiler, element, scope), element),
  },
  'xsl:attribute': {
    attributes: 'name namespace select separator',
    compile: (compiler, element, scope) =>
      nodeNamed('attribute', computedName(compiler, element, scope), [compiler.simpleContent(element, scope)], element),
  },
  'xsl:comment': {
    attributes: 'select',
    compile: (compiler, element, scope) => quote('comment { $text }', { text: compiler.simpleContent(element, scope) }),
  },
  'xsl:processing-instruction': {
    attributes: 'name select',
    compile: (compiler, element, scope) =>
      quote('processing-instruction { $name } { $text }', {
        name: compiler.template(element, 'name', scope, element.required('name')) as Expression,
        text: compiler.simpleContent(element, scope),
      }),
  },
  'xsl:document': {
    attributes: '',
    compile: (compiler, element, scope) => quote('document { $content }', { content: compiler.body(element, scope) }),
  },
  'xsl:copy': {
    attributes: 'select copy-namespaces',
    compile(compiler, element, scope) {
      const copy = copyWith(element, elementContent(compiler, element, { ...scope, hasFocus: true }));
      return element.attribute('select') === undefined
        ? copy
        : forEach(compiler.expressions.of(element, 'select', scope), copy);
    },
  },
  'xsl:copy-of': {
    attributes: 'select copy-namespaces',
    compile: (compiler, element, scope) =>
      forEach(compiler.expressions.of(element, 'select', scope), copyWith(element, [quote('@*, node()')])),
  },
};
