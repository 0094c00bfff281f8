// A schema file as a tree of its elements, each of which can say where it stands.

import { placeAfter, XylemError } from '../../errors.ts';
import { Labeller } from '../../labels/labeller.ts';
import { Kind, NodeTable } from '../../labels/node-table.ts';
import type { Limits } from '../../limits.ts';
import { NodeValues } from '../../segment/node-values.ts';
import { SegmentText, TextWriter } from '../../segment/text.ts';
import { decodeSource } from '../../xml/encoding.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { Parser } from '../../xml/parser.ts';
import { expandedName, type Literal, localPart, namespacePart, type SchemaFile, XSD_NAMESPACE } from '../components.ts';
import { type Tree, TreeReader } from '../tree.ts';
import { parseBoolean, resolveQName } from '../values/primitives.ts';
import { normalise } from '../values/value.ts';

/** Attributes that hold a value of some type of the schema's, so their white space is that type's business. */
const VERBATIM = new Set(['value', 'default', 'fixed']);
const DOCUMENTATION = expandedName(XSD_NAMESPACE, 'documentation');

export const VERSION_11_REFUSAL = 'belongs to XSD 1.1, which is not supported; only XSD 1.0 is';

export class SourceFile {
  readonly uri: string;
  readonly reader: TreeReader;
  readonly root: number;

  constructor({ uri, content }: SchemaFile, limits: Limits) {
    this.uri = uri;
    try {
      this.reader = new TreeReader(parseTree(content, limits), false);
    } catch (error) {
      if (!(error instanceof XylemError)) throw error;
      const code = error.code === 'MALFORMED_XML' ? 'INVALID_SCHEMA' : error.code;
      throw new XylemError(code, `${uri}, ${error.message}`, { ...error.details, uri });
    }
    this.root = this.reader.childOfKind(0, Kind.Element);
  }

  get isSchema(): boolean {
    return this.reader.nameOf(this.root) === expandedName(XSD_NAMESPACE, 'schema');
  }

  get targetNamespace(): string {
    return this.attributeOf(this.root, 'targetNamespace') ?? '';
  }

  attributeOf(element: number, name: string): string | undefined {
    const attribute = this.reader.attribute(element, name);
    return attribute < 0 ? undefined : normalise(this.reader.tree.values.string(attribute), 'collapse');
  }

  fail(node: number, fault: string): never {
    const { uri } = this;
    const { nodes, text } = this.reader.tree;
    const place = placeAfter(text.string(0, nodes.from(node)));
    throw new XylemError('INVALID_SCHEMA', `${uri}, line ${place.line}, column ${place.column}: ${fault}`, {
      ...place,
      uri,
    });
  }
}

function parseTree(content: string | Uint8Array, limits: Limits): Tree {
  const { text: bytes } = decodeSource(content);
  const labeller = new Labeller();
  new Parser(labeller, limits).parse(bytes, typeof content === 'string');
  const writer = new TextWriter();
  writer.append(bytes);
  const [nodePages, textPages] = [labeller.finish(), writer.finish()];
  const nodes = new NodeTable((index) => nodePages[index]);
  const text = new SegmentText((index) => textPages[index]);
  return { nodes, text, names: labeller.names, values: new NodeValues(nodes, text, labeller.names) };
}

/** A file as part of a schema. One with no namespace of its own is read once for each namespace that includes it. */
export class SchemaDocument {
  readonly file: SourceFile;
  readonly namespace: string;
  readonly root: SourceElement;
  /** The namespaces it imports. */
  readonly imports = new Set<string>();

  constructor(file: SourceFile, namespace: string) {
    this.file = file;
    this.namespace = namespace;
    if (!file.isSchema) {
      file.fail(file.root, `the root element is ${file.reader.writtenName(file.root)}, not schema in ${XSD_NAMESPACE}`);
    }
    this.root = new SourceElement(this, file.root, undefined);
  }
}

export class SourceElement {
  readonly document: SchemaDocument;
  readonly node: number;
  readonly parent: SourceElement | undefined;
  /** Its local name. */
  readonly tag: string;
  /** By NAME. */
  readonly attributes = new Map<string, string>();
  /** With its annotations. */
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
        this.bindings.set(prefix, namespace);
      } else if (kind === Kind.Attribute) {
        const attribute = reader.nameOf(node);
        this.attributes.set(
          attribute,
          normalise(values.string(node), VERBATIM.has(attribute) ? 'preserve' : 'collapse'),
        );
      } else if (isFreeForm) break;
      else if (kind === Kind.Element) this.content.push(new SourceElement(document, node, this));
      else if (kind === Kind.Text && !reader.isBlank(node)) file.fail(node, `${this.written} cannot hold text`);
    }
    this.children = this.content.filter(({ tag }) => tag !== 'annotation');
  }

  get written(): string {
    return this.document.file.reader.writtenName(this.node);
  }

  get isGlobal(): boolean {
    return this.parent?.tag === 'schema' || this.parent?.tag === 'redefine';
  }

  /** The NAME that it declares. */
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

  /** Undefined for false, so that a record leaves it out. */
  flag(attribute: string): true | undefined {
    return parseBoolean(normalise(this.get(attribute) ?? '', 'collapse')) || undefined;
  }

  words(attribute: string): string[] {
    return this.get(attribute)?.split(' ').filter(Boolean) ?? [];
  }

  /** Those of `methods` that its `block` or `final` names, or else the schema's default. */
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

  /** The NAME that a QName refers to. */
  resolve(text: string): string {
    const name = resolveQName(text, (prefix) => (prefix ? this.namespaceOf(prefix) : this.bindings.get('')));
    if (name === undefined) this.fail(`'${text}' is not a qualified name`);
    const { file, namespace } = this.document;
    return namespacePart(name) === '' && file.targetNamespace === '' ? expandedName(namespace, name) : name;
  }

  literal(text: string, hasQNames: boolean): Literal {
    if (!hasQNames) return { text };
    return { text, bindings: [...this.bindings].filter(([prefix]) => prefix === '' || text.includes(`${prefix}:`)) };
  }

  fail(fault: string): never {
    return this.document.file.fail(this.node, fault);
  }

  failAsVersion11(feature: string): never {
    return this.fail(`${feature} ${VERSION_11_REFUSAL}`);
  }
}
