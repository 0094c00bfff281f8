// A mutation is first made on a working copy of its document, which reads stored elements only as it reaches them.
// What was done to the copy is then written out, as node edits or as a new document.

import { spend } from '../../budget/task-budget.ts';
import type { Name } from '../../nodes/names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { XSI_NAMESPACE } from '../../schema/components.ts';
import { siblingsAt } from '../../schema/incremental/siblings.ts';
import type { Segment } from '../../segment/segment.ts';
import { namespacesAt } from '../../segment/text/markup.ts';
import type { ObjectType } from '../format/model.ts';
import type { NamePattern } from '../format/ways.ts';
import { unwritable } from '../format/writes.ts';

export interface WorkingAttribute {
  name: Name;
  /** Null once it has been removed. */
  value: string | null;
  /** Its position, if it is stored. */
  node: number | undefined;
  /** The input field that changed it. */
  field: string | undefined;
}

/** What takes the place of all that an element holds. */
export interface Content {
  kind: 'text' | 'markup';
  value: string;
  field: string;
}

/** An input field that set, removed or put into a stored parent `element` or its attribute, which has `localName`. */
export interface FieldChange {
  field: string;
  element: WorkingElement;
  localName: string;
}

export const hasName = (name: Name, { localName, namespace }: NamePattern): boolean =>
  name.localName === localName && (namespace === null || name.namespace === namespace);

const NAMELESS: Name = { prefix: '', localName: '', namespace: '' };
export const XSI_NIL: Name = { prefix: 'xsi', localName: 'nil', namespace: XSI_NAMESPACE };

export class WorkingCopy {
  /** The document node. It is treated as an element that has no name. */
  readonly top: WorkingElement;
  /** The stored elements whose tags or content have changed, and all elements that have new children. */
  readonly changed = new Set<WorkingElement>();
  readonly removed: WorkingElement[] = [];
  readonly fieldChanges: FieldChange[] = [];
  private readonly source: Segment | undefined;
  private readonly reached = new Map<number, WorkingElement>();

  /** Without a stored document node, it is a new document with nothing in it. */
  constructor(stored?: { segment: Segment; node: number }) {
    this.source = stored?.segment;
    this.top = new WorkingElement(this, undefined, stored?.node ?? NAMELESS);
    if (stored) this.reached.set(stored.node, this.top);
  }

  /** Only for reading stored nodes, of which a new document has none. */
  get segment(): Segment {
    return this.source as Segment;
  }

  elementAt(node: number, parent?: WorkingElement): WorkingElement {
    const element =
      this.reached.get(node) ??
      new WorkingElement(this, parent ?? this.elementAt(this.segment.nodes.parent(node)), node);
    this.reached.set(node, element);
    return element;
  }
}

export class WorkingElement {
  readonly copy: WorkingCopy;
  readonly parent: WorkingElement | undefined;
  /** Its position, if it is stored. */
  readonly node: number | undefined;
  /** The namespace declarations to add to its tag. */
  declarations: Map<string, string> | undefined;
  content: Content | undefined;
  isRemoved = false;
  /** For a new element: the input field that it was made for. */
  madeFor: string | undefined;
  /** The input object that was written to it. */
  input: { type: ObjectType; field: string } | undefined;
  private knownName: Name | undefined;
  private knownChildren: WorkingElement[] | undefined;
  private knownAttributes: WorkingAttribute[] | undefined;
  /** The first input field that put something in its tag, and the first that put something in its content. */
  private retaggedBy: string | undefined;
  private filledBy: string | undefined;

  constructor(copy: WorkingCopy, parent: WorkingElement | undefined, nodeOrName: number | Name) {
    this.copy = copy;
    this.parent = parent;
    this.node = typeof nodeOrName === 'number' ? nodeOrName : undefined;
    this.knownName = typeof nodeOrName === 'number' ? undefined : nodeOrName;
  }

  get name(): Name {
    this.knownName ??= this.nameAt(this.node as number);
    return this.knownName;
  }

  /** Its child elements. Removed ones stay in the list, so that new ones can take their place. */
  get children(): WorkingElement[] {
    const { copy, node } = this;
    if (this.knownChildren) return this.knownChildren;
    const count = node === undefined ? 0 : copy.segment.nodes.end(node) - node;
    const stored = count === 0 ? [] : siblingsAt(copy.segment, (node as number) + 1, count, false).positions;
    spend(stored.length);
    this.knownChildren = Array.from(stored, (child) => copy.elementAt(child, this));
    return this.knownChildren;
  }

  set children(children: WorkingElement[]) {
    this.knownChildren = children;
  }

  get liveChildren(): WorkingElement[] {
    return this.children.filter(({ isRemoved }) => !isRemoved);
  }

  get hasNewChildren(): boolean {
    return this.knownChildren?.some(({ node, isRemoved }) => node === undefined && !isRemoved) ?? false;
  }

  get attributes(): WorkingAttribute[] {
    if (this.knownAttributes) return this.knownAttributes;
    this.knownAttributes = [];
    if (this.node === undefined) return this.knownAttributes;
    const { nodes, values } = this.copy.segment;
    for (let node = this.node + 1, end = nodes.firstChild(this.node); node < end; node++) {
      if (nodes.kind(node) !== Kind.Attribute) continue;
      this.knownAttributes.push({ name: this.nameAt(node), value: values.string(node), node, field: undefined });
    }
    return this.knownAttributes;
  }

  /** Of several, one in no namespace comes first, as it does when a field is read. */
  attribute(pattern: NamePattern): WorkingAttribute | undefined {
    const found = this.attributes.filter(({ name, value }) => value !== null && hasName(name, pattern));
    return found.find(({ name }) => name.namespace === '') ?? found[0];
  }

  /** The namespaces in scope, by prefix. */
  get scope(): Map<string, string> {
    const inherited = this.node === undefined ? this.parent?.scope : namespacesAt(this.copy.segment, this.node);
    return new Map([...(inherited ?? []), ...(this.declarations ?? [])]);
  }

  /** Itself, and then its ancestors up to the document node. */
  get lineage(): WorkingElement[] {
    const line: WorkingElement[] = [];
    for (let element: WorkingElement | undefined = this; element; element = element.parent) line.push(element);
    return line;
  }

  declare(prefix: string, uri: string): void {
    this.declarations = (this.declarations ?? new Map<string, string>()).set(prefix, uri);
    if (this.node !== undefined) this.copy.changed.add(this);
  }

  insertChild(child: WorkingElement, index: number, field: string): void {
    spend(16);
    this.noteFilled(field);
    this.removeAttribute(XSI_NIL, field);
    child.madeFor = field;
    this.children.splice(index, 0, child);
    if (this.parent && this.node !== undefined)
      this.copy.fieldChanges.push({ field, element: child, localName: child.name.localName });
    this.copy.changed.add(this);
  }

  setContent(content: Content): void {
    const { kind, value, field } = content;
    if (this.content?.kind === kind && this.content.value === value) return;
    if (this.filledBy) throw clash(field, this.filledBy);
    this.noteFilled(field);
    this.removeAttribute(XSI_NIL, field);
    this.content = content;
    this.noteChange(field, this.name.localName);
  }

  setAttribute(name: Name, value: string, field: string): void {
    const attribute = this.attributes.find((one) => hasName(one.name, name));
    if (attribute?.field && attribute.value !== null && attribute.value !== value) throw clash(field, attribute.field);
    this.parent?.noteFilled(field);
    this.retaggedBy ??= field;
    if (attribute) Object.assign(attribute, { value, field });
    else this.attributes.push({ name, value, field, node: undefined });
    this.noteChange(field, name.localName);
  }

  removeAttribute(pattern: NamePattern, field: string): void {
    const attribute = this.attribute(pattern);
    if (!attribute) return;
    if (attribute.field) throw clash(field, attribute.field);
    Object.assign(attribute, { value: null, field });
    this.noteChange(field, attribute.name.localName);
  }

  remove(field: string): void {
    const rival = this.filledBy ?? this.retaggedBy;
    if (rival) throw clash(field, rival);
    this.isRemoved = true;
    this.copy.removed.push(this);
    this.copy.fieldChanges.push({ field, element: this, localName: this.name.localName });
  }

  private noteFilled(field: string): void {
    for (const element of this.lineage) {
      if (element.content) throw clash(field, element.content.field);
      element.filledBy ??= field;
    }
  }

  private noteChange(field: string, localName: string): void {
    if (this.node !== undefined) this.copy.changed.add(this);
    this.copy.fieldChanges.push({ field, element: this, localName });
  }

  private nameAt(node: number): Name {
    const { names, nodes } = this.copy.segment;
    return names.names[nodes.name(node)];
  }
}

const clash = (field: string, other: string): Error =>
  unwritable(field, `it would undo ${other}, which is written to the same place; give only one of them`);
