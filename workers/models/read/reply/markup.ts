// The `xml` and `tree` of a Markup field. The tree is in the xast format: https://github.com/syntax-tree/xast

import { spend } from '../../../budget/task-budget.ts';
import { qualifiedName } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { stringValue } from '../../../query/items/atomise.ts';
import { type Item, NodeItem } from '../../../query/items/sequence.ts';
import { outputParameters } from '../../../query/serialize/parameters.ts';
import { serializeToString } from '../../../query/serialize/serializer.ts';
import { kindOf } from '../../../query/trees/data-model.ts';
import { markupOf } from '../../../segment/text/markup.ts';
import { escapeText } from '../../../xml/escapes.ts';
import { isStoredNode } from '../field-reader.ts';

/** An attribute, or a string that an XPath has computed, counts as a piece of text. */
function hasMarkup(item: Item): item is NodeItem {
  const kind = item instanceof NodeItem ? kindOf(item.segment, item.node) : Kind.Text;
  return kind !== Kind.Text && kind !== Kind.Attribute && kind !== Kind.Namespace;
}

export function xmlOf(item: Item): string {
  if (!hasMarkup(item)) return escapeText(stringValue(item));
  if (isStoredNode(item)) return markupOf(item.segment, item.node);
  return serializeToString(item, outputParameters(new Map(), new Map()));
}

/** Writes JSON. It is a loop, since a document may be nested deeper than the stack allows. */
export function writeTree(item: Item, write: (json: string) => void): void {
  const leaf = (type: string, value: string, name?: string): void => write(JSON.stringify({ type, name, value }));
  if (!hasMarkup(item)) {
    leaf('text', stringValue(item));
    return;
  }
  const { nodes, names, values } = item.segment;
  const nameOf = (node: number): string => {
    const name = names.names[nodes.name(node)];
    if (nodes.kind(node) !== Kind.Namespace) return qualifiedName(name);
    return name.localName ? `xmlns:${name.localName}` : 'xmlns';
  };
  const openEnds: number[] = [];
  let isFirstChild = true;
  for (let node = item.node, end = nodes.end(node); node <= end; ) {
    const kind = nodes.kind(node);
    const next = nodes.firstChild(node);
    spend(next - node);
    if (!isFirstChild) write(',');
    isFirstChild = kind <= Kind.Element;
    if (kind === Kind.Document) write('{"type":"root","children":[');
    else if (kind === Kind.Element) {
      const attributes: string[] = [];
      for (let inTag = node + 1; inTag < next; inTag++)
        attributes.push(`${JSON.stringify(nameOf(inTag))}:${JSON.stringify(values.string(inTag))}`);
      write(
        `{"type":"element","name":${JSON.stringify(nameOf(node))},"attributes":{${attributes.join()}},"children":[`,
      );
    } else if (kind === Kind.Instruction) leaf('instruction', values.string(node), nameOf(node));
    else leaf(kind === Kind.Text ? 'text' : 'comment', values.string(node));
    if (isFirstChild) openEnds.push(nodes.end(node));
    for (node = next; openEnds.length > 0 && openEnds[openEnds.length - 1] < node; openEnds.pop()) {
      write(']}');
      isFirstChild = false;
    }
  }
}
