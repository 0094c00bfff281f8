// A schema file as a tree of its elements, each of which can report an error at its own line and column.

import { parseBoolean, resolveQName } from '../../datatypes/primitives.ts';
import { type Literal, normalise } from '../../datatypes/value.ts';
import { expandedName, localPart, namespacePart } from '../../nodes/expanded-names.ts';
import { Kind } from '../../nodes/node-table.ts';
import { namespaceBound, XML_NAMESPACE } from '../../xml/namespaces.ts';
import { XSD_NAMESPACE } from '../components.ts';
import type { SourceFile } from '../source-file.ts';
import type { Warnings } from '../warnings.ts';
import { unmetCondition } from './conditional-inclusion.ts';

/** Attributes whose white space is preserved here, because their value's own type decides how it is normalised. */
const VERBATIM = new Set(['value', 'default', 'fixed']);
const DOCUMENTATION = expandedName(XSD_NAMESPACE, 'documentation');

/** Attributes that refer to other components by name. */
export const REFERENCE_ATTRIBUTES = new Set([
  'type',
  'base',
  'itemType',
  'memberTypes',
  'ref',
  'refer',
  'substitutionGroup',
]);

export const VERSION_11_REFUSAL = 'belongs to XSD 1.1, which is not supported; only XSD 1.0 is';

/** How a file came into the schema. The files that it includes share the same object. */
export interface Arrival {
  /** Files that came in earlier have lower numbers. */
  order: number;
  /** The document that imported it. Undefined for the main file, and for a file that nothing refers to. */
  importer: SchemaDocument | undefined;
}

/** A file as part of a schema. A file without a target namespace is read once for each namespace that includes it. */
export class SchemaDocument {
  readonly file: SourceFile;
  readonly namespace: string;
  readonly arrival: Arrival;
  readonly root: SourceElement;
  /** The vc: attribute, as written, by which the whole file says that it is not for XSD 1.0. */
  readonly versionLabel: string | undefined;
  /** The elements that are excluded, each with the vc: attribute that excludes it. */
  readonly excluded = new Map<number, string>();
  /** The namespaces it imports. */
  readonly imports = new Set<string>();
  /** The files it includes or redefines. */
  readonly parts: SchemaDocument[] = [];
  private readonly warnings: Warnings;

  constructor(file: SourceFile, namespace: string, arrival: Arrival, warnings: Warnings) {
    this.file = file;
    this.namespace = namespace;
    this.arrival = arrival;
    this.warnings = warnings;
    if (!file.isSchema) {
      file.fail(file.root, `the root element is ${file.reader.writtenName(file.root)}, not schema in ${XSD_NAMESPACE}`);
    }
    this.versionLabel = unmetCondition(file, file.root, warnings);
    this.root = new SourceElement(this, file.root, undefined);
  }

  get isForOtherVersion(): boolean {
    return this.versionLabel !== undefined;
  }

  /** Whether to keep an element. One that its vc: attributes exclude is recorded, with a warning. */
  keeps(element: number): boolean {
    const condition = unmetCondition(this.file, element, this.warnings);
    if (condition === undefined) return true;
    this.excluded.set(element, condition);
    this.warn(element, `${this.file.reader.writtenName(element)} is left out, because ${condition} rules out XSD 1.0`);
    return false;
  }

  warn(node: number, text: string): void {
    this.warnings.add(() => this.file.remark(node, text));
  }
}

export class SourceElement {
  readonly document: SchemaDocument;
  readonly node: number;
  readonly parent: SourceElement | undefined;
  /** Its local name. */
  readonly tag: string;
  /** The attribute values, by expanded name. */
  readonly attributes = new Map<string, string>();
  /** All its child elements. `children` is the same without the annotations. */
  readonly content: SourceElement[] = [];
  readonly children: SourceElement[];
  private readonly bindings: Map<string, string>;

  constructor(document: SchemaDocument, element: number, parent: SourceElement | undefined) {
    const { file } = document;
    const { reader } = file;
    const { nodes, names, values } = reader.tree;
    const name = reader.nameOf(element);
    this.document = document;
    this.node = element;
    this.parent = parent;
    this.tag = localPart(name);
    this.bindings = parent?.bindings ?? new Map([['xml', XML_NAMESPACE]]);
    if (namespacePart(name) !== XSD_NAMESPACE) this.fail(`${this.written} is not in the namespace ${XSD_NAMESPACE}`);
    const isFreeForm = this.tag === 'documentation' || this.tag === 'appinfo';
    for (let node = element + 1, end = nodes.end(element); node <= end; node = nodes.end(node) + 1) {
      const kind = nodes.kind(node);
      if (kind === Kind.Namespace) {
        const { localName: prefix, namespace } = names.names[nodes.name(node)];
        if (this.bindings === parent?.bindings) this.bindings = new Map(this.bindings);
        if (namespaceBound(prefix, namespace) === undefined) this.bindings.delete(prefix);
        else this.bindings.set(prefix, namespace);
      } else if (kind === Kind.Attribute) {
        const attribute = reader.nameOf(node);
        this.attributes.set(
          attribute,
          normalise(values.string(node), VERBATIM.has(attribute) ? 'preserve' : 'collapse'),
        );
      } else if (isFreeForm) break;
      else if (kind === Kind.Element) {
        if (document.keeps(node)) this.content.push(new SourceElement(document, node, this));
      } else if (kind === Kind.Text && !reader.isBlank(node)) file.fail(node, `${this.written} cannot hold text`);
    }
    this.children = this.content.filter(({ tag }) => tag !== 'annotation');
  }

  get written(): string {
    return this.document.file.reader.writtenName(this.node);
  }

  get isGlobal(): boolean {
    return this.parent?.tag === 'schema' || this.parent?.tag === 'redefine';
  }

  /** The expanded name that it declares. */
  get name(): string {
    const { namespace, root } = this.document;
    const isLocal = !this.isGlobal && (this.tag === 'element' || this.tag === 'attribute');
    const isQualified = !isLocal || (this.get('form') ?? root.get(`${this.tag}FormDefault`)) === 'qualified';
    return expandedName(isQualified ? namespace : '', this.get('name') ?? '');
  }

  get documentation(): string | undefined {
    const { reader } = this.document.file;
    const { nodes, values } = reader.tree;
    const notes = this.content.find(({ tag }) => tag === 'annotation')?.content ?? [];
    const lines: string[] = [];
    for (const note of notes.filter(({ node }) => reader.nameOf(node) === DOCUMENTATION)) {
      let text = '';
      for (let node = note.node, end = nodes.end(node); node <= end; node++) {
        if (nodes.kind(node) === Kind.Text) text += values.string(node);
      }
      lines.push(normalise(text, 'collapse'));
    }
    return lines.filter(Boolean).join('\n') || undefined;
  }

  get(attribute: string): string | undefined {
    return this.attributes.get(attribute);
  }

  /** A boolean attribute's value. False is returned as undefined, so that the stored record leaves it out. */
  flag(attribute: string): true | undefined {
    return parseBoolean(normalise(this.get(attribute) ?? '', 'collapse')) || undefined;
  }

  words(attribute: string): string[] {
    return this.get(attribute)?.split(' ').filter(Boolean) ?? [];
  }

  /**
   * Which of `methods` its `block` or `final` attribute lists. Without that attribute, the schema's default applies.
   */
  controls<Method extends string>(attribute: 'block' | 'final', methods: Method[]): Method[] {
    const words = this.attributes.has(attribute)
      ? this.words(attribute)
      : this.document.root.words(`${attribute}Default`);
    return methods.filter((method) => words.includes(method) || words.includes('#all'));
  }

  child(...tags: string[]): SourceElement | undefined {
    return this.children.find(({ tag }) => tags.includes(tag));
  }

  namespaceOf(prefix: string): string {
    return this.bindings.get(prefix) ?? this.fail(`the prefix ${prefix} is not declared`);
  }

  /** The expanded name that a QName refers to. In a file without a target namespace, it takes the including file's. */
  resolve(text: string): string {
    const name = resolveQName(text, (prefix) => (prefix ? this.namespaceOf(prefix) : this.bindings.get('')));
    if (name === undefined) this.fail(`'${text}' is not a qualified name`);
    const { file, namespace } = this.document;
    return namespacePart(name) === '' && file.targetNamespace === '' ? expandedName(namespace, name) : name;
  }

  /** The expanded name of a QName, or undefined if it is malformed or its prefix is not declared. */
  resolveIfValid(text: string): string | undefined {
    return resolveQName(text, (prefix) => this.bindings.get(prefix));
  }

  literal(text: string, hasQNames: boolean): Literal {
    if (!hasQNames) return { text };
    return { text, bindings: [...this.bindings].filter(([prefix]) => prefix === '' || text.includes(`${prefix}:`)) };
  }

  fail(fault: string): never {
    return this.document.file.fail(this.node, fault);
  }

  warn(text: string): void {
    this.document.warn(this.node, text);
  }

  failAsVersion11(feature: string): never {
    return this.fail(`${feature} ${VERSION_11_REFUSAL}`);
  }
}
