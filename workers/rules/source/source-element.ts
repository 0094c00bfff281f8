// An element of a rule set's file, with what is needed to read its attributes and to report a fault at its place.

import { Kind } from '../../nodes/node-table.ts';
import type { SourceFile } from '../../schema/source-file.ts';
import { namespacesAt } from '../../segment/text/markup.ts';

export const SCHEMATRON = 'http://purl.oclc.org/dsdl/schematron';
export const XSLT = 'http://www.w3.org/1999/XSL/Transform';

export interface SourceAttribute {
  prefix: string;
  localName: string;
  namespace: string;
  value: string;
}

export type SourceNode = SourceElement | string;

export class SourceElement {
  readonly file: SourceFile;
  readonly parent: SourceElement | undefined;
  readonly prefix: string;
  readonly localName: string;
  readonly namespace: string;
  readonly attributes: SourceAttribute[] = [];
  /** Without comments and processing instructions. */
  readonly content: SourceNode[] = [];
  private readonly node: number;
  private bindings: Map<string, string> | undefined;
  private declaresNamespaces = false;

  constructor(file: SourceFile, node: number, parent?: SourceElement) {
    const { nodes, names, values } = file.reader.tree;
    this.file = file;
    this.node = node;
    this.parent = parent;
    ({ prefix: this.prefix, localName: this.localName, namespace: this.namespace } = names.names[nodes.name(node)]);
    for (let child = node + 1, end = nodes.end(node); child <= end; child = nodes.end(child) + 1) {
      const kind = nodes.kind(child);
      if (kind === Kind.Attribute)
        this.attributes.push({ ...names.names[nodes.name(child)], value: values.string(child) });
      else if (kind === Kind.Namespace) this.declaresNamespaces = true;
      else if (kind === Kind.Element) this.content.push(new SourceElement(file, child, this));
      else if (kind === Kind.Text) {
        const before = typeof this.content.at(-1) === 'string' ? this.content.pop() : '';
        this.content.push(before + values.string(child));
      }
    }
  }

  /** `sch:rule` or `xsl:if`, whatever prefix the file uses. Other elements have their names as written. */
  get name(): string {
    const prefix = this.namespace === SCHEMATRON ? 'sch' : this.namespace === XSLT ? 'xsl' : this.prefix;
    return prefix ? `${prefix}:${this.localName}` : this.localName;
  }

  get children(): SourceElement[] {
    return this.content.filter((child) => typeof child !== 'string');
  }

  get text(): string {
    return this.content.map((child) => (typeof child === 'string' ? child : child.text)).join('');
  }

  /** The namespaces in scope, by prefix. */
  get namespaces(): ReadonlyMap<string, string> {
    if (!this.declaresNamespaces && this.parent) return this.parent.namespaces;
    this.bindings ??= namespacesAt(this.file.reader.tree, this.node);
    return this.bindings;
  }

  attribute(localName: string, namespace = ''): string | undefined {
    return this.attributes.find((one) => one.localName === localName && one.namespace === namespace)?.value;
  }

  /** For a name or a keyword, around which white space means nothing. */
  token(localName: string): string | undefined {
    return this.attribute(localName)?.trim();
  }

  required(localName: string): string {
    return this.attribute(localName) ?? this.fail(`${this.name} needs the attribute ${localName}`);
  }

  /** Refuses any other attribute in no namespace, since ignoring it could change what the rules mean. */
  allowOnly(allowed: string): void {
    const names = allowed.split(' ');
    const other = this.attributes.find(({ localName, namespace }) => namespace === '' && !names.includes(localName));
    if (other) this.fail(`the attribute ${other.localName} of ${this.name} is not supported`);
  }

  /** Puts the file, line and column before `text`. */
  remark(text: string): string {
    return this.file.remark(this.node, text);
  }

  fail(fault: string): never {
    return this.file.fail(this.node, fault);
  }

  refuse(): never {
    return this.fail(`${this.name} is not supported${this.parent ? ` in ${this.parent.name}` : ''}`);
  }
}
