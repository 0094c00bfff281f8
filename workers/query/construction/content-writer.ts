// Applies XQuery's rules for the content of constructors, and passes the nodes on to a sink:
// https://www.w3.org/TR/xquery-31/#id-content

import { spend } from '../../budget/task-budget.ts';
import { type Name, qualifiedName } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { namespacesAt } from '../../segment/text/markup.ts';
import { fail } from '../errors.ts';
import { isNamespaceNode, kindOf, nameOf, stringValueOf } from '../trees/data-model.ts';
import type { Tree } from '../trees/tree.ts';
import { isStored } from '../trees/tree.ts';
import { NamespaceScope } from './namespace-scope.ts';
import type { Attribute, NamespaceBinding, NodeSink } from './node-sink.ts';

/** The two halves of `declare copy-namespaces`. */
export interface CopyMode {
  preservesNamespaces: boolean;
  inheritsNamespaces: boolean;
}

export const PRESERVE_AND_INHERIT: CopyMode = { preservesNamespaces: true, inheritsNamespaces: true };
const NONE: readonly never[] = [];

/** A sink that can also hold a document node. For any other, a document is just its children. */
interface DocumentSink extends NodeSink {
  startDocument?(): void;
  endDocument?(): void;
}

export class ContentWriter {
  private readonly sink: DocumentSink;
  private readonly scope = new NamespaceScope();
  /** How many elements and documents are open. */
  private depth = 0;
  /** The depths at which a document is open, the innermost last. */
  private readonly documents: number[] = [];

  // The start tag of the innermost element, until its first child or its end.
  private pendingName: Name | undefined;
  private pendingInherits = true;
  private pendingBindings: readonly NamespaceBinding[] = NONE;
  private pendingAttributes: Attribute[] = [];

  constructor(sink: DocumentSink) {
    this.sink = sink;
  }

  /** Inside another node, a document leaves only its children. */
  startDocument(): void {
    if (this.depth === 0) this.sink.startDocument?.();
    this.documents.push(++this.depth);
  }

  endDocument(): void {
    this.documents.pop();
    if (--this.depth === 0) this.sink.endDocument?.();
  }

  /** The bindings that its name and attributes need are added. Unless it `inherits`, its parent's are undone. */
  startElement(name: Name, bindings: readonly NamespaceBinding[] = NONE, inherits = true): void {
    this.closeStartTag();
    spend(1);
    this.pendingName = name;
    this.pendingBindings = bindings;
    this.pendingInherits = inherits;
    this.depth++;
  }

  endElement(): void {
    this.closeStartTag();
    this.sink.endElement();
    this.scope.leave();
    this.depth--;
  }

  attribute(name: Name, value: string): void {
    this.checkInStartTag(name);
    spend(this.pendingAttributes.length);
    for (const { name: other } of this.pendingAttributes) {
      if (other.localName === name.localName && other.namespace === name.namespace)
        fail('XQDY0025', `the element would have two attributes named ${qualifiedName(name)}`);
    }
    this.pendingAttributes.push({ name, value });
  }

  namespace(prefix: string, uri: string): void {
    const name = this.checkInStartTag();
    const bound = this.pendingBindings.find(([other]) => other === prefix)?.[1];
    if ((bound ?? uri) !== uri || (prefix === '' && name.namespace === ''))
      fail(
        'XQDY0102',
        `the element ${qualifiedName(name)} would bind ${prefix || 'the empty prefix'} to two namespaces`,
      );
    if (bound === undefined) this.pendingBindings = [...this.pendingBindings, [prefix, uri]];
  }

  text(text: string): void {
    if (text === '') return;
    this.closeStartTag();
    this.sink.text(text);
  }

  comment(text: string): void {
    this.closeStartTag();
    this.sink.comment(text);
  }

  instruction(target: string, text: string): void {
    this.closeStartTag();
    this.sink.instruction(target, text);
  }

  /** Copies any node with all that is in it. An attribute or a namespace node needs an element to belong to. */
  copy(tree: Tree, node: number, mode = PRESERVE_AND_INHERIT): void {
    const kind = kindOf(tree, node);
    if (kind === Kind.Text && this.sink.copyStoredText && isStored(tree)) {
      this.closeStartTag();
      if (this.sink.copyStoredText(tree, node)) return;
    }
    if (kind === Kind.Element) this.copyElement(tree, node, mode);
    else if (kind !== Kind.Document) this.copyLeaf(tree, node, kind);
    else {
      const { nodes } = tree;
      this.startDocument();
      for (let child = node + 1, end = nodes.end(node); child <= end; child = nodes.end(child) + 1)
        this.copy(tree, child, mode);
      this.endDocument();
    }
  }

  private copyLeaf(tree: Tree, node: number, kind: Kind): void {
    const value = stringValueOf(tree, node);
    if (kind === Kind.Text) this.text(value);
    else if (kind === Kind.Attribute) this.attribute(nameOf(tree, node), value);
    else if (kind === Kind.Comment) this.comment(value);
    else if (kind === Kind.Instruction) this.instruction(nameOf(tree, node).localName, value);
    else if (isNamespaceNode(node) || tree.nodes.parent(node) < 0) this.namespace(nameOf(tree, node).localName, value);
  }

  /** A loop and not recursion, since a tree may be deeper than the stack. */
  private copyElement(tree: Tree, top: number, mode: CopyMode): void {
    const { nodes, names } = tree;
    const inScope = mode.preservesNamespaces && names.hasNamespaces ? [...namespacesAt(tree, top)] : NONE;
    if (mode.preservesNamespaces && mode.inheritsNamespaces && this.copyAsSpan(tree, top, inScope)) return;
    const ends: number[] = [];
    for (let node = top, last = nodes.end(top); node <= last; node++) {
      const kind = nodes.kind(node);
      if (kind === Kind.Element) {
        this.startElement(nameOf(tree, node), node === top ? inScope : NONE, node !== top || mode.inheritsNamespaces);
        ends.push(nodes.end(node));
      } else if (kind === Kind.Attribute)
        this.pendingAttributes.push({ name: nameOf(tree, node), value: tree.values.string(node) });
      else if (kind !== Kind.Namespace) this.copyLeaf(tree, node, kind);
      else if (mode.preservesNamespaces && nodes.parent(node) !== top) {
        const { localName: prefix, namespace } = names.names[nodes.name(node)];
        this.pendingBindings = [...this.pendingBindings, [prefix, namespace]];
      }
      while (ends[ends.length - 1] === node) {
        ends.pop();
        this.endElement();
      }
    }
  }

  private copyAsSpan(tree: Tree, element: number, inScope: readonly NamespaceBinding[]): boolean {
    const { sink, scope } = this;
    if (!sink.copyStored || !isStored(tree)) return false;
    this.closeStartTag();
    const hasOwnDefault = inScope.some(([prefix]) => prefix === '');
    if (!hasOwnDefault && scope.namespaceOf('') !== '') return false;
    return sink.copyStored(tree, element, scope.differences(inScope));
  }

  /** For an attribute of this name, or else for a namespace node. */
  private checkInStartTag(attribute?: Name): Name {
    const isInDocument = this.depth === 0 || this.documents[this.documents.length - 1] === this.depth;
    if (this.pendingName && !isInDocument) return this.pendingName;
    const what = attribute ? `the attribute ${qualifiedName(attribute)}` : 'a namespace node';
    if (isInDocument) fail('XPTY0004', `a document cannot hold ${what}`);
    fail('XQTY0024', `${what} must come before the element's other content`);
  }

  private closeStartTag(): void {
    const { pendingName, pendingAttributes: attributes, scope } = this;
    if (!pendingName) return;
    this.pendingName = undefined;
    const name = scope.enter(pendingName, this.pendingBindings, attributes, this.pendingInherits);
    this.sink.startElement(name, scope.declarations, attributes);
    if (attributes.length > 0) this.pendingAttributes = [];
  }
}
