import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { kindOf, type NodeRef, nameOf, parentOf } from './data-model.ts';

/** An XPath that selects just this node in its document. */
export function pathOf({ segment, node: target }: NodeRef, write: (name: Name) => string): string {
  let path = '';
  for (let node = target; parentOf(segment, node) >= 0; node = parentOf(segment, node)) {
    const kind = kindOf(segment, node);
    const name = nameOf(segment, node);
    const place = (): string => `[${segment.nodes.ssord(node)}]`;
    if (kind === Kind.Element) path = `/${write(name)}${segment.nodes.level(node) > 0 ? place() : ''}${path}`;
    else if (kind === Kind.Attribute) path = `/@${write(name)}`;
    else if (kind === Kind.Namespace) path = `/namespace::${name.localName || "*[name()='']"}`;
    else if (kind === Kind.Instruction) path = `/processing-instruction('${name.localName}')${place()}`;
    else path = `/${kind === Kind.Text ? 'text' : 'comment'}()${place()}`;
  }
  return path || '/';
}
