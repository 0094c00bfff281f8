// Composes a new XML document from a template, by evaluating the template's XPaths against stored documents.

import type { ByteBudget } from '../../budget/byte-budget.ts';
import { withDeclared } from '../../collection/declared-namespaces.ts';
import { scopeOf } from '../../collection/read/queries.ts';
import type { Snapshot } from '../../collection/snapshot.ts';
import { qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { Query } from '../../query/query.ts';
import { kindOf, type NodeRef, nameOf, stringValueOf } from '../../query/trees/data-model.ts';
import { NodeSet } from '../../query/trees/node-set.ts';
import { inResultOrder } from '../../query/trees/order.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { toBoolean, toText, type Value } from '../../query/xpath1/values.ts';
import { declarationMarkup, markupOf, namespacesAt } from '../../segment/text/markup.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import { withErrorContext } from '../error-context.ts';
import { characterFault } from '../forbidden-character.ts';
import { expressionsIn, type Recipe, templateOf } from './recipe.ts';
import type { TemplateElement, TemplateExpression, TemplateNode } from './template.ts';
import { attributeMarkup, inVersionNeeded, textMarkup } from './version-11.ts';

export function compose(
  recipe: Recipe,
  snapshotOf: (collection: string | undefined) => Snapshot,
  limits: Limits,
  budget: ByteBudget,
): string {
  const { nodes: template, version } = templateOf(recipe, limits);
  // Compile every XPath first, so that an error is reported even in a branch that the current documents never reach.
  const queries = expressionsIn(template).map((expression): [TemplateExpression, Query] => {
    const { xpath, origin, namespaces, subject } = expression;
    const snapshot = snapshotOf(origin.collection);
    const given = { ...recipe.bindings, namespaces: [...recipe.bindings.namespaces, ...namespaces] };
    const bindings = withDeclared(snapshot.state, given);
    const documents = scopeOf(snapshot, origin.uri);
    return [expression, withErrorContext(subject, () => new Query(xpath, bindings, documents))];
  });
  const composer = new Composer(new Map(queries), budget, version, recipe.bindings);
  composer.content(template, undefined, '');
  const xml = inVersionNeeded(composer.xml);
  budget.text(xml.slice(composer.xml.length));
  return xml;
}

class Composer {
  xml = '';
  private readonly queries: Map<TemplateExpression, Query>;
  private readonly budget: ByteBudget;
  /** The XML version that the template declares. */
  private readonly version: XmlVersion;
  private readonly variables: Bindings['variables'];

  constructor(
    queries: Map<TemplateExpression, Query>,
    budget: ByteBudget,
    version: XmlVersion,
    { variables }: Bindings,
  ) {
    this.version = version;
    this.variables = variables;
    this.queries = queries;
    this.budget = budget;
  }

  content(nodes: TemplateNode[], focus: NodeRef | undefined, defaultNamespace: string): void {
    for (const node of nodes) {
      if (typeof node === 'string') this.write(node);
      else if ('xpath' in node) {
        const value = this.evaluate(node, focus);
        if (value instanceof NodeSet) for (const ref of inResultOrder(value)) this.copy(ref, defaultNamespace);
        else this.write(textMarkup(this.textOf(value, node)));
      } else for (const own of this.contextNodesOf(node, node.isNewOrigin ? undefined : focus)) this.element(node, own);
    }
  }

  private write(markup: string): void {
    this.xml += this.budget.text(markup);
  }

  private evaluate(
    expression: TemplateExpression,
    focus: NodeRef | undefined,
    how: 'evaluate' | 'select' = 'evaluate',
  ): Value {
    return withErrorContext(expression.subject, () => (this.queries.get(expression) as Query)[how](focus));
  }

  /**
   * A value as text. A control character that comes from a document turns the result into XML 1.1. One that comes from
   * a variable or a literal in the XPath is more likely a mistake, so it is refused unless the template declares XML
   * 1.1.
   */
  private textOf(value: Value, { xpath, subject }: TemplateExpression): string {
    const text = toText(value);
    if (!characterFault(text, this.version)) return text;
    const given = [xpath, ...this.variables.map(([, variable]) => `${variable}`)].join('');
    const stray = [...new Set(text)].filter((character) => given.includes(character)).join(' ');
    const fault = characterFault(text, '1.1') ?? characterFault(stray, this.version);
    if (fault) throw new XylemError('BAD_USER_INPUT', `${subject()}: ${fault}`);
    return text;
  }

  private contextNodesOf({ forEach, condition }: TemplateElement, focus: NodeRef | undefined): (NodeRef | undefined)[] {
    const focuses = forEach ? inResultOrder(this.evaluate(forEach, focus, 'select') as NodeSet) : [focus];
    return condition ? focuses.filter((ref) => toBoolean(this.evaluate(condition, ref))) : focuses;
  }

  private element({ name, attributes, children, defaultNamespace }: TemplateElement, focus: NodeRef | undefined): void {
    this.write(`<${name}`);
    for (const piece of attributes)
      this.write(typeof piece === 'string' ? piece : attributeMarkup(this.textOf(this.evaluate(piece, focus), piece)));
    this.write(children.length > 0 ? '>' : '/>');
    this.content(children, focus, defaultNamespace);
    if (children.length > 0) this.write(`</${name}>`);
  }

  private copy({ segment, node }: NodeRef, defaultNamespace: string): void {
    const { nodes } = segment;
    const kind = kindOf(segment, node);
    if (kind === Kind.Document) {
      for (let child = node + 1; child <= nodes.end(node); child = nodes.end(child) + 1)
        this.copy({ segment, node: child }, defaultNamespace);
    } else if (kind === Kind.Element) this.write(elementMarkup({ segment, node }, defaultNamespace));
    else if (kind === Kind.Comment || kind === Kind.Instruction) this.write(markupOf(segment, node));
    else this.write(textMarkup(stringValueOf(segment, node)));
  }
}

/**
 * A stored element's markup, for copying. `markupOf` already declares the prefixes that it uses. This also declares its
 * default namespace, if that differs from the one in force in the result.
 */
function elementMarkup({ segment, node }: NodeRef, outerDefault: string): string {
  const markup = markupOf(segment, node);
  const ownDefault = namespacesAt(segment, node).get('') ?? '';
  if (ownDefault === outerDefault) return markup;
  const startTag = /^(?:[^"'>]+|"[^"]*"|'[^']*')*/.exec(markup)?.[0] ?? '';
  if (/\sxmlns\s*=/.test(startTag.replace(/"[^"]*"|'[^']*'/g, ''))) return markup;
  const nameEnd = '<'.length + qualifiedName(nameOf(segment, node)).length;
  return `${markup.slice(0, nameEnd)} ${declarationMarkup('', ownDefault)}${markup.slice(nameEnd)}`;
}
