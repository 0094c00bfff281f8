// What a node inherits from the attributes `xml:lang` and `xml:base` of the elements around it.

import { spend } from '../../../budget/task-budget.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { XML_NAMESPACE } from '../../../xml/namespaces.ts';
import { Arena } from '../../construction/arena.ts';
import type { NodeItem } from '../../items/sequence.ts';
import { addressOf } from '../../trees/addresses.ts';
import { kindOf, rootOf, stringValueOf } from '../../trees/data-model.ts';
import { isStored } from '../../trees/tree.ts';
import { resolveUri } from '../../uris.ts';

/** The nearest comes first. */
function* valuesAround({ segment, node }: NodeItem, localName: string): Generator<string, undefined> {
  const { nodes, names } = segment;
  const [wanted] = names.matching(XML_NAMESPACE, localName);
  if (wanted === undefined) return;
  for (let owner = Math.floor(node); owner >= 0; owner = nodes.parent(owner)) {
    const end = nodes.firstChild(owner);
    spend(end - owner);
    for (let inTag = owner + 1; inTag < end; inTag++) {
      if (nodes.kind(inTag) === Kind.Attribute && names.expanded[nodes.name(inTag)] === wanted)
        yield stringValueOf(segment, inTag);
    }
  }
}

export function isInLanguage(item: NodeItem, language: string): boolean {
  const { value: own } = valuesAround(item, 'lang').next();
  return own !== undefined && `${own}-`.toLowerCase().startsWith(`${language}-`.toLowerCase());
}

function baseUriOfTree({ segment, node }: NodeItem): string | undefined {
  if (isStored(segment)) return addressOf(segment, node);
  const root = rootOf(segment, node);
  return segment instanceof Arena && kindOf(segment, root) <= Kind.Element ? segment.baseUris.get(root) : undefined;
}

export function baseUriOf(item: NodeItem): string | undefined {
  if (kindOf(item.segment, item.node) === Kind.Namespace) return undefined;
  return [...valuesAround(item, 'base')].reduceRight<string | undefined>(
    (base, own) => (base === undefined ? own : resolveUri(own, base)),
    baseUriOfTree(item),
  );
}
