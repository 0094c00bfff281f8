// Parses a composition template: an XML document with XPaths in braces, and with directives (`for-each`, `if`,
// `collection`, `uri`) as attributes in the template namespace.

import { qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { placeAfter, XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { declarationMarkup } from '../../segment/text/markup.ts';
import type { SegmentTables } from '../../segment/text/segment-tables.ts';
import { SegmentWriter } from '../../segment/writer/segment-writer.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import { piecesOf } from './placeholders.ts';
import { attributeMarkup, textMarkup } from './version-11.ts';

const TEMPLATE_NAMESPACE = 'urn:xylem:template';

/** The documents that XPaths are evaluated on. The collection defaults to the one named in the request. */
export interface TemplateScope {
  collection?: string;
  uri?: string;
}

export interface TemplateExpression {
  xpath: string;
  origin: TemplateScope;
  namespaces: Bindings['namespaces'];
  /** Describes the expression for error messages. */
  subject: () => string;
}

export interface TemplateElement {
  name: string;
  /** The element's namespace declarations and attributes, as literal markup and expressions. */
  attributes: (string | TemplateExpression)[];
  children: TemplateNode[];
  defaultNamespace: string;
  /**
   * Whether it has a `collection` or `uri` directive. Its XPaths then start from those documents, and not from the
   * enclosing element's context node.
   */
  isNewOrigin?: boolean;
  forEach?: TemplateExpression;
  condition?: TemplateExpression;
}

export type TemplateNode = string | TemplateExpression | TemplateElement;

type TemplateContext = Pick<TemplateExpression, 'origin' | 'namespaces'> & Pick<TemplateElement, 'defaultNamespace'>;

export interface Template {
  nodes: TemplateNode[];
  version: XmlVersion;
}

export function readTemplate(text: string, limits: Limits): Template {
  const writer = new SegmentWriter('template', limits);
  const { node, prolog } = writer.parse('', text, { schema: undefined });
  const nodes = new TemplateReader(writer.tables).children(node, { origin: {}, namespaces: [], defaultNamespace: '' });
  return { nodes, version: prolog.version };
}

class TemplateReader {
  private readonly tables: SegmentTables;

  constructor(tables: SegmentTables) {
    this.tables = tables;
  }

  children(parent: number, around: TemplateContext): TemplateNode[] {
    const { nodes, names, values } = this.tables;
    const children: TemplateNode[][] = [];
    for (let node = nodes.firstChild(parent); node <= nodes.end(parent); node = nodes.end(node) + 1) {
      const kind = nodes.kind(node);
      if (kind === Kind.Element) children.push([this.element(node, around)]);
      else if (kind === Kind.Text) children.push(this.pieces(node, around, textMarkup));
      else if (kind === Kind.Comment) children.push([`<!--${values.string(node)}-->`]);
      else
        children.push([`<?${`${names.names[nodes.name(node)].localName} ${values.string(node)}`.replace(/ $/, '')}?>`]);
    }
    return children.flat();
  }

  private element(element: number, outer: TemplateContext): TemplateElement {
    const { nodes, names, values } = this.tables;
    const nameOf = (node: number) => names.names[nodes.name(node)];
    if (nameOf(element).namespace === TEMPLATE_NAMESPACE) this.fail(element, 'directives are attributes, not elements');
    const inTag = Array.from({ length: nodes.firstChild(element) - element - 1 }, (_, index) => element + 1 + index);
    const around = { ...outer };
    const directives = new Map<string, number>();
    const kept = inTag.filter((node) => {
      const { localName, namespace } = nameOf(node);
      if (nodes.kind(node) !== Kind.Namespace) {
        if (namespace === TEMPLATE_NAMESPACE) directives.set(localName, node);
      } else if (localName) {
        const others = around.namespaces.filter(([prefix]) => prefix !== localName);
        around.namespaces = namespace ? [...others, [localName, namespace]] : others;
      } else around.defaultNamespace = namespace;
      return namespace !== TEMPLATE_NAMESPACE;
    });
    const [collection, uri, forEach, condition] = ['collection', 'uri', 'for-each', 'if'].map((name) => {
      const node = directives.get(name);
      directives.delete(name);
      return node === undefined ? undefined : { node, text: values.string(node) };
    });
    for (const [name, node] of directives) this.fail(node, `expected for-each, if, collection or uri, found ${name}`);
    const repeating = forEach ?? condition;
    if (repeating && nodes.level(element) === 0) this.fail(repeating.node, 'a document has exactly one root element');
    if (collection || uri) around.origin = { collection: collection?.text ?? outer.origin.collection, uri: uri?.text };
    return {
      name: qualifiedName(nameOf(element)),
      attributes: kept.flatMap((node) =>
        nodes.kind(node) === Kind.Namespace
          ? ` ${declarationMarkup(nameOf(node).localName, nameOf(node).namespace)}`
          : [` ${qualifiedName(nameOf(node))}="`, ...this.pieces(node, around, attributeMarkup), '"'],
      ),
      children: this.children(element, around),
      defaultNamespace: around.defaultNamespace,
      isNewOrigin: around.origin !== outer.origin,
      forEach: forEach && this.expression(forEach.text, forEach.node, around),
      condition: condition && this.expression(condition.text, condition.node, around),
    };
  }

  private pieces(
    node: number,
    around: TemplateContext,
    toMarkup: (text: string) => string,
  ): (string | TemplateExpression)[] {
    return piecesOf(this.tables.values.string(node), (cause) => this.fail(node, cause)).map((piece) =>
      typeof piece === 'string' ? toMarkup(piece) : this.expression(piece.xpath, node, around),
    );
  }

  private expression(xpath: string, node: number, { origin, namespaces }: TemplateContext): TemplateExpression {
    return {
      xpath,
      origin,
      namespaces,
      subject: () => `{${xpath}} on line ${this.placeOf(node).line} of the template`,
    };
  }

  private placeOf(node: number): ReturnType<typeof placeAfter> {
    const { nodes, text } = this.tables;
    const indent = text.string(nodes.from(node), nodes.to(node)).search(/\S|$/);
    return placeAfter(text.string(0, nodes.from(node) + indent));
  }

  private fail(node: number, cause: string): never {
    throw XylemError.at('BAD_USER_INPUT', this.placeOf(node), cause);
  }
}
