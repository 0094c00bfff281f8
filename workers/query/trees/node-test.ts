import { spend } from '../../budget/task-budget.ts';
import type { NameTable } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ListEntry } from '../../segment/indexes/postings.ts';
import type { Segment } from '../../segment/segment.ts';
import type { NodeType } from '../items/sequence-types.ts';
import type { Axis } from '../syntax/syntax.ts';
import { isNamespaceNode, nameOf } from './data-model.ts';
import type { Tree } from './tree.ts';

/** A node test with its prefix resolved. Null stands for any. */
export class NodeTest {
  readonly kind: Kind | null;
  readonly namespace: string | null;
  readonly localName: string | null;
  private table: NameTable | undefined;
  /** How many names the table had. That of constructed nodes grows. */
  private tableSize = 0;
  private names: number[] = [];
  private nameSet: Set<number> | undefined;

  constructor(kind: Kind | null, namespace: string | null = null, localName: string | null = null) {
    this.kind = kind;
    this.namespace = namespace;
    this.localName = localName;
  }

  /** The test that a type of node stands for on an axis, which may hold no node of its kind. */
  static on(axis: Axis, { nodeKind, namespace, localName }: NodeType): NodeTest {
    const principal = axis === 'attribute' ? Kind.Attribute : axis === 'namespace' ? Kind.Namespace : undefined;
    const kind = nodeKind ?? principal ?? null;
    const isInTag = kind === Kind.Attribute || kind === Kind.Namespace;
    const isOnAxis = principal ? kind === principal : !isInTag || axis.endsWith('self');
    // No attribute has an empty name.
    return isOnAxis ? new NodeTest(kind, namespace, localName) : new NodeTest(Kind.Attribute, null, '');
  }

  /** Whether inverted lists hold the nodes that pass. */
  get isListed(): boolean {
    return this.kind === Kind.Element || this.kind === Kind.Attribute;
  }

  /** The expanded names that pass. */
  namesIn({ names: table }: Tree): number[] {
    if (table !== this.table || table.names.length !== this.tableSize) {
      this.table = table;
      this.tableSize = table.names.length;
      this.names = table.matching(this.namespace, this.localName);
      this.nameSet = this.names.length > 1 ? new Set(this.names) : undefined;
    }
    return this.names;
  }

  /** In ascending order of level. */
  listsIn(segment: Segment): ListEntry[] {
    const { kind } = this;
    if (kind === null) return [];
    const names = this.namesIn(segment);
    if (names.length === 1) return segment.postings.listsOf(kind, names[0]);
    return names.flatMap((name) => segment.postings.listsOf(kind, name)).sort((a, b) => a.level - b.level);
  }

  passes(segment: Tree, node: number): boolean {
    if (this.kind === null) return true;
    if (isNamespaceNode(node)) {
      const isNamed = this.localName === null || this.localName === nameOf(segment, node).localName;
      return this.kind === Kind.Namespace && !this.namespace && isNamed;
    }
    return segment.nodes.kind(node) === this.kind && this.passesName(segment, segment.nodes.name(node));
  }

  /** Adds the children of `parent` that pass, or its attributes if the test is for those. */
  addChildren(tree: Tree, parent: number, found: number[]): void {
    const { nodes } = tree;
    const { kind } = this;
    const end = nodes.end(parent);
    let child = parent + 1;
    for (; child <= end && nodes.isInTag(child); child++)
      if (kind === Kind.Attribute && this.passes(tree, child)) found.push(child);
    let visited = child - parent;
    for (; kind !== Kind.Attribute && child <= end; child = nodes.end(child) + 1, visited++)
      if (this.passes(tree, child)) found.push(child);
    spend(visited);
  }

  passesName(segment: Tree, name: number): boolean {
    if (this.namespace === null && this.localName === null) return true;
    const names = this.namesIn(segment);
    const expanded = segment.names.expanded[name];
    return this.nameSet ? this.nameSet.has(expanded) : names[0] === expanded;
  }
}
