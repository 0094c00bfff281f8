// Reads a document's nodes for validation: their names as a schema knows them, their children and their namespaces.

import type { PrefixResolver } from '../datatypes/primitives.ts';
import { expandedName, localPart, namespacePart } from '../nodes/expanded-names.ts';
import { type Name, qualifiedName } from '../nodes/names.ts';
import { Form, Kind, type NodeTable } from '../nodes/node-table.ts';
import type { Segment } from '../segment/segment.ts';
import type { ByteRange } from '../segment/text/text.ts';
import { isSpace } from '../xml/characters.ts';
import { namespaceBound, XML_NAMESPACE } from '../xml/namespaces.ts';

export type Tree = Pick<Segment, 'nodes' | 'names' | 'values' | 'text'>;

/** A range of node positions, including both ends. */
export type Span = [first: number, last: number];

const XML_BINDING = new Map([['xml', XML_NAMESPACE]]);

export function schemaName(name: Name, isDtd: boolean): string {
  return isDtd ? qualifiedName(name) : expandedName(name.namespace, name.localName);
}

export class TreeReader {
  readonly tree: Tree;
  readonly nodes: NodeTable;
  private readonly isDtd: boolean;
  private readonly schemaNames = new Map<number, string>();
  /** A cache of the namespace bindings of the last element looked up at each level. */
  private readonly scopes: { owner: number; bindings: Map<string, string> }[] = [];
  private readonly range: ByteRange = { bytes: Buffer.alloc(0), from: 0, to: 0 };

  constructor(tree: Tree, isDtd: boolean) {
    this.tree = tree;
    this.nodes = tree.nodes;
    this.isDtd = isDtd;
  }

  /** A node's name as the schema knows it: the expanded name for an XSD, and the name as written for a DTD. */
  nameOf(node: number): string {
    if (this.isDtd && this.nodes.kind(node) === Kind.Namespace) return this.writtenName(node);
    const id = this.nodes.name(node);
    const known = this.schemaNames.get(id);
    if (known !== undefined) return known;
    const name = schemaName(this.tree.names.names[id], this.isDtd);
    this.schemaNames.set(id, name);
    return name;
  }

  writtenName(node: number): string {
    const name = this.tree.names.names[this.nodes.name(node)];
    if (this.nodes.kind(node) !== Kind.Namespace) return qualifiedName(name);
    return name.localName ? `xmlns:${name.localName}` : 'xmlns';
  }

  /** The element's attribute with this name, or -1. */
  attribute(element: number, name: string): number {
    const { nodes } = this;
    for (let node = element + 1, end = nodes.end(element); node <= end && nodes.isInTag(node); node++) {
      if (nodes.kind(node) === Kind.Attribute && this.nameOf(node) === name) return node;
    }
    return -1;
  }

  attributesOf(element: number): number[] {
    const { nodes } = this;
    const attributes: number[] = [];
    for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
      if (nodes.kind(node) === Kind.Attribute) attributes.push(node);
    }
    return attributes;
  }

  childElements(parent: number): number[] {
    const { nodes } = this;
    const children: number[] = [];
    for (let node = parent + 1, end = nodes.end(parent); node <= end; node = nodes.end(node) + 1) {
      if (nodes.kind(node) === Kind.Element) children.push(node);
    }
    return children;
  }

  /** The first child of this kind, or -1. */
  childOfKind(parent: number, kind: Kind): number {
    const { nodes } = this;
    for (let node = parent + 1, end = nodes.end(parent); node <= end; node = nodes.end(node) + 1) {
      if (nodes.kind(node) === kind) return node;
    }
    return -1;
  }

  isBlank(textNode: number): boolean {
    const { nodes, range } = this;
    // Try the raw bytes first. Indentation with CRLF has the form `Escaped`, but needs no decoding to be seen as blank.
    if (nodes.form(textNode) !== Form.Stored) {
      this.tree.text.locate(nodes.from(textNode), nodes.to(textNode), range);
      if (holdsOnlySpace(range)) return true;
    }
    return holdsOnlySpace(this.tree.values.bytes(textNode));
  }

  /** Returns a function that resolves prefixes as they are bound at an element. */
  resolverAt(element: number): PrefixResolver {
    return (prefix) => this.bindingsAt(element).get(prefix);
  }

  /** Writes a schema's name with a prefix that is in scope at `element`, or as an expanded name if there is none. */
  spell(name: string, element: number, isAttribute = false): string {
    const namespace = namespacePart(name);
    if (this.isDtd || namespace === '') return name;
    for (const [prefix, bound] of this.bindingsAt(element)) {
      if (bound === namespace && (prefix || !isAttribute))
        return prefix ? `${prefix}:${localPart(name)}` : localPart(name);
    }
    return name;
  }

  /** The namespace bindings in scope at an element. An element that declares none shares its parent's map. */
  private bindingsAt(element: number): Map<string, string> {
    const { nodes, scopes } = this;
    const unknown: number[] = [];
    let owner = element;
    for (; nodes.level(owner) >= 0 && scopes[nodes.level(owner)]?.owner !== owner; owner = nodes.parent(owner)) {
      unknown.push(owner);
    }
    let bindings = scopes[nodes.level(owner)]?.bindings ?? XML_BINDING;
    for (const inner of unknown.reverse()) {
      const inherited = bindings;
      for (let node = inner + 1, end = nodes.firstChild(inner); node < end; node++) {
        if (nodes.kind(node) !== Kind.Namespace) continue;
        const { localName: prefix, namespace } = this.tree.names.names[nodes.name(node)];
        if (bindings === inherited) bindings = new Map(inherited);
        if (namespaceBound(prefix, namespace) === undefined) bindings.delete(prefix);
        else bindings.set(prefix, namespace);
      }
      scopes[nodes.level(inner)] = { owner: inner, bindings };
    }
    return bindings;
  }
}

function holdsOnlySpace({ bytes, from, to }: ByteRange): boolean {
  for (let at = from; at < to; at++) if (!isSpace(bytes[at])) return false;
  return true;
}
