// XPath 1.0's `id()`, which looks in every document in scope at once and takes any word for an ID.

import { mergeAscending } from '../../nodes/joins/runs.ts';
import { IS_ID, Kind } from '../../nodes/node-table.ts';
import { wordsOf } from '../functions/strings.ts';
import { type NodeRef, parentOf, stringValueOf } from '../trees/data-model.ts';
import { includes, NodeSet } from '../trees/node-set.ts';

export function elementsById(documents: NodeSet, lists: string[]): NodeSet {
  const found: NodeRef[] = [];
  const wanted = new Set<string>();
  for (const value of lists) for (const word of wordsOf(value)) wanted.add(word);
  for (const id of wanted) {
    for (const part of documents.parts) {
      const { segment } = part;
      const inScope = part.inOrder();
      const attributes = segment.manifest.idNames
        .flatMap((name) => Object.values(segment.withValue(Kind.Attribute, name, id)))
        .reduce(mergeAscending, new Int32Array(0));
      let lastDocument = -1;
      for (const node of attributes) {
        const document = segment.documentNodes.starts[segment.documentOf(node)];
        if (document === lastDocument || !includes(inScope, document)) continue;
        if (!(segment.nodes.tag(node) & IS_ID) || stringValueOf(segment, node) !== id) continue;
        found.push({ segment, node: parentOf(segment, node) });
        lastDocument = document;
      }
    }
  }
  return NodeSet.of(found);
}
