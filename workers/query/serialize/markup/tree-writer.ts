// Sends a tree to a sink, and applies the parameters that depend on where a node stands: indentation, CDATA sections,
// and the `meta` element that tells a browser the encoding.

import { spend } from '../../../budget/task-budget.ts';
import { expandedName } from '../../../nodes/expanded-names.ts';
import type { Name } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { namespacesAt } from '../../../segment/text/markup.ts';
import type { Attribute, NamespaceBinding } from '../../construction/node-sink.ts';
import { attributesOf, declarationsOf } from '../../trees/children.ts';
import { isStored, type Tree } from '../../trees/tree.ts';
import type { OutputParameters } from '../parameters.ts';
import { declaresEncoding, htmlNameOf } from './html-vocabulary.ts';
import type { Indenter } from './indenter.ts';
import type { XmlSink } from './xml-sink.ts';

const NONE: readonly never[] = [];

interface OpenElement {
  last: number;
  holdsCdata: boolean;
  /** It is a `head` that has been given a `meta` element, which replaces any like it. */
  hasNewMeta: boolean;
}

export class TreeWriter {
  private readonly sink: XmlSink;
  private readonly parameters: OutputParameters;
  private readonly indenter: Indenter | undefined;
  private readonly open: OpenElement[] = [];

  constructor(sink: XmlSink, parameters: OutputParameters, indenter: Indenter | undefined) {
    this.sink = sink;
    this.parameters = parameters;
    this.indenter = indenter;
  }

  /** A loop and not recursion, since a tree may be deeper than the stack. */
  writeElement(tree: Tree, top: number): void {
    const { open, indenter, sink } = this;
    const inScope = tree.names.hasNamespaces ? [...namespacesAt(tree, top)] : NONE;
    const mayCopy = isStored(tree) && !indenter && this.parameters.cdataSectionElements.size === 0;
    if (mayCopy && sink.copyStored(tree, top, inScope)) return;
    let node = this.startElement(tree, top, inScope);
    while (open.length > 0) {
      spend(1);
      if (node > open[open.length - 1].last) {
        open.pop();
        indenter?.leave();
        sink.endElement();
      } else if (tree.nodes.kind(node) !== Kind.Element) this.writeLeaf(tree, node++);
      else node = this.startElement(tree, node, tree.names.hasNamespaces ? declarationsOf(tree, node) : NONE);
    }
  }

  writeLeaf({ nodes, names, values }: Tree, node: number): void {
    const kind = nodes.kind(node);
    if (kind === Kind.Text) {
      this.writeText(values.string(node));
      return;
    }
    this.indenter?.beforeCommentOrInstruction();
    if (kind === Kind.Comment) this.sink.comment(values.string(node));
    else this.sink.instruction(names.names[nodes.name(node)].localName, values.string(node));
  }

  writeText(text: string): void {
    if (this.indenter?.takesText(text)) return;
    if (this.open.at(-1)?.holdsCdata) this.sink.cdata(text);
    else this.sink.text(text);
  }

  /** Gives the next node to write. */
  private startElement(tree: Tree, element: number, declarations: readonly NamespaceBinding[]): number {
    const { nodes } = tree;
    const { parameters, indenter } = this;
    const name = tree.names.names[nodes.name(element)];
    const attributes = attributesOf(tree, element);
    const last = nodes.end(element);
    const htmlName = htmlNameOf(name, parameters);
    if (htmlName === 'meta' && this.open.at(-1)?.hasNewMeta && declaresEncoding(attributes)) return last + 1;

    indenter?.beforeElement(name);
    this.sink.startElement(name, declarations, attributes);
    indenter?.enter(tree, element, name, attributes);
    const hasNewMeta = htmlName === 'head' && parameters.includeContentType;
    if (hasNewMeta) this.writeMeta({ ...name, localName: 'meta' });
    const { cdataSectionElements: listed } = parameters;
    const holdsCdata = listed.size > 0 && listed.has(expandedName(name.namespace, name.localName));
    this.open.push({ last, holdsCdata, hasNewMeta });
    return nodes.firstChild(element);
  }

  private writeMeta(name: Name): void {
    const { mediaType, encoding } = this.parameters;
    const attribute = (localName: string, value: string): Attribute => ({
      name: { prefix: '', localName, namespace: '' },
      value,
    });
    this.indenter?.beforeElement(name);
    this.sink.startElement(name, NONE, [
      attribute('http-equiv', 'Content-Type'),
      attribute('content', `${mediaType}; charset=${encoding.name}`),
    ]);
    this.sink.endElement();
  }
}
