// Parses start tags and their attributes: https://www.w3.org/TR/xml/#sec-starttags

import type { Labeller } from '../nodes/labeller.ts';
import { Form, IMPLIED, IS_ID, Kind } from '../nodes/node-table.ts';
import { collapseSpaces, readAttributeValue, skipPlainValue } from './attribute-value.ts';
import { EQUALS, GREATER_THAN, NAME_BYTE, SLASH } from './characters.ts';
import type { ShapeGuard } from './document-limits.ts';
import type { AttributeDeclaration, AttributeLists } from './dtd/dtd.ts';
import type { Entities } from './dtd/entities.ts';
import { causeInMarkup } from './error-hints.ts';
import { unescapeAttribute } from './escapes.ts';
import { bindingFault, NamespaceScope } from './namespaces.ts';
import type { Scanner } from './scanner.ts';
import { type TagName, TagNames } from './tag-names.ts';

interface Attribute {
  name: TagName;
  from: number;
  to: number;
  /** The normalised value. It is left undefined if it equals the bytes between the quotes, to avoid making a string. */
  value: string | undefined;
  valueFrom: number;
  form: Form;
}

/** The longest tag for which `readBareTag` tries its look-up. */
const MAX_BARE_TAG_BYTES = 64;

/** Checks start tags, resolves their names, and hands elements and attributes to the labeller. */
export class StartTagReader {
  /** Whether the last tag read ended in `/>`. */
  wasEmpty = false;
  readonly scope = new NamespaceScope();
  private readonly labeller: Labeller;
  private readonly names = new TagNames();
  private attributes: Attribute[] = [];
  private tagCount = 0;
  /** For each attribute list, the declarations that have a default, so that the others cost nothing for each tag. */
  private readonly defaults = new WeakMap<object, AttributeDeclaration[]>();
  /** For each expanded name, the number of the last tag that had such an attribute. It detects duplicates. */
  private readonly lastTagOf = new Map<number, number>();

  constructor(labeller: Labeller) {
    this.labeller = labeller;
  }

  /**
   * Reads the start tag at `<` and opens its element. `end` is where the tag finder says that it ends. For a tag inside
   * an entity, `span` is the span of the entity reference.
   */
  read(scanner: Scanner, end: number, depth: number, context: TagContext, span: Span | undefined): TagName {
    const from = scanner.at;
    this.tagCount++;
    if (this.attributes.length > 0) this.attributes = [];
    const name = this.readBareTag(scanner, end) ?? this.readFullTag(scanner, context);
    const declarations = context.attributeLists.size > 0 ? context.attributeLists.get(name.text) : undefined;
    if (declarations) this.applyDeclarations(declarations, scanner, context.entities);
    context.shape.checkAttributes(this.attributes.length, scanner, from);

    const { attributes } = this;
    for (let index = 0; index < attributes.length; index++) this.bindNamespace(attributes[index], scanner, depth);
    if (name.elementGeneration !== this.scope.generation) {
      if (name.prefix === 'xmlns') scanner.fail('an element cannot have the prefix xmlns', from + 1);
      name.elementName = this.resolve(name, this.scope.lookUp(name.prefix), scanner, from + 1);
      name.elementGeneration = this.scope.generation;
    }
    this.labeller.open(span ? Kind.Element | IMPLIED : Kind.Element, name.elementName, span ? span.from : from);
    for (let index = 0; index < attributes.length; index++) {
      const attribute = attributes[index];
      const isId = attribute.name.isXmlId || declarations?.get(attribute.name.text)?.type === 'ID';
      this.addAttribute(attribute, scanner, span, isId);
    }
    context.shape.checkGrowth(scanner, from);
    return name;
  }

  /** The fast path for a tag that is just a name seen before: since its end is known, one look-up checks all of it. */
  private readBareTag(scanner: Scanner, end: number): TagName | undefined {
    const { bytes, at } = scanner;
    if (end < 0 || end - at > MAX_BARE_TAG_BYTES || bytes[end - 1] !== GREATER_THAN) return undefined;
    const isEmpty = bytes[end - 2] === SLASH;
    const nameEnd = isEmpty ? end - 2 : end - 1;
    const name = NAME_BYTE[bytes[nameEnd - 1]] === 1 ? this.names.find(bytes, at + 1, nameEnd) : undefined;
    if (name) {
      scanner.at = end;
      this.wasEmpty = isEmpty;
    }
    return name;
  }

  private readFullTag(scanner: Scanner, context: TagContext): TagName {
    if (NAME_BYTE[scanner.peek(1)] !== 1)
      scanner.fail(
        causeInMarkup(scanner.bytes, scanner.at) ?? "'<' must start a tag; write &lt; for the character itself",
      );
    const from = scanner.at++;
    const name = this.names.read(scanner, 'an element name', context.shape);
    for (;;) {
      const spaced = scanner.skipSpace();
      const next = scanner.peek();
      this.wasEmpty = next === SLASH && scanner.peek(1) === GREATER_THAN;
      if (this.wasEmpty || next === GREATER_THAN) {
        scanner.at += this.wasEmpty ? '/>'.length : '>'.length;
        return name;
      }
      if (NAME_BYTE[next] !== 1) scanner.failExpecting(`an attribute, '>' or '/>' in <${name.text}>`);
      if (!spaced) scanner.failExpecting('a space between attributes');
      context.shape.checkAttributes(this.attributes.push(this.readAttribute(scanner, context)), scanner, from);
    }
  }

  private readAttribute(scanner: Scanner, { entities, shape }: TagContext): Attribute {
    const from = scanner.at;
    const name = this.names.read(scanner, 'an attribute name', shape);
    if (name.lastTag === this.tagCount) scanner.fail(`the attribute ${name.text} is repeated`, from);
    name.lastTag = this.tagCount;
    scanner.skipSpace();
    if (scanner.peek() !== EQUALS) scanner.failExpecting(`'=' after the attribute name ${name.text}`);
    scanner.at++;
    scanner.skipSpace();
    const quote = scanner.openQuote("the attribute's value");
    const valueFrom = scanner.at;
    if (skipPlainValue(scanner, quote)) {
      return { name, from, to: scanner.at, value: undefined, valueFrom, form: Form.Plain };
    }
    const value = readAttributeValue(scanner, quote, entities);
    const needsDtd = value !== unescapeAttribute(scanner.text(valueFrom, scanner.at - 1));
    const isStored = needsDtd || scanner.hasLineEndOf11(valueFrom, scanner.at);
    return { name, from, to: scanner.at, value, valueFrom, form: isStored ? Form.Stored : Form.Escaped };
  }

  private applyDeclarations(
    declarations: Map<string, AttributeDeclaration>,
    scanner: Scanner,
    entities: Entities,
  ): void {
    for (const attribute of this.attributes) {
      if ((declarations.get(attribute.name.text)?.type ?? 'CDATA') === 'CDATA') continue;
      const value = valueIn(attribute, scanner);
      attribute.value = collapseSpaces(value);
      if (attribute.value === value) continue;
      attribute.form = Form.Stored;
      entities.used = true;
    }
    const at = scanner.at - (this.wasEmpty ? '/>' : '>').length;
    let defaults = this.defaults.get(declarations);
    if (!defaults) {
      defaults = [...declarations.values()].filter(({ defaultValue }) => defaultValue !== undefined);
      this.defaults.set(declarations, defaults);
    }
    for (const { name: text, defaultValue: value = '' } of defaults) {
      const name = this.names.of(text);
      if (name.lastTag === this.tagCount) continue;
      entities.charge(text.length + value.length, scanner, at);
      this.attributes.push({ name, from: at, to: at, value, valueFrom: at, form: Form.Stored });
    }
  }

  private bindNamespace(attribute: Attribute, scanner: Scanner, depth: number): void {
    const prefix = attribute.name.declares;
    if (prefix === undefined) return;
    attribute.value = valueIn(attribute, scanner);
    const fault = bindingFault(prefix, attribute.value, scanner.version);
    if (fault) scanner.fail(fault, attribute.from);
    this.scope.bind(depth, prefix, attribute.value);
  }

  private addAttribute(attribute: Attribute, scanner: Scanner, span: Span | undefined, isId: boolean): void {
    const { name } = attribute;
    const { from, to } = span ?? attribute;
    const implied = span || from === to ? IMPLIED : 0;
    if (name.declares !== undefined) {
      const declared = this.labeller.names.intern('', name.declares, valueIn(attribute, scanner));
      this.labeller.leaf(Kind.Namespace | implied, declared, from, to);
      return;
    }
    if (name.attributeGeneration !== this.scope.generation) {
      name.attributeName = this.resolve(name, name.prefix && this.scope.lookUp(name.prefix), scanner, attribute.from);
      name.attributeGeneration = this.scope.generation;
    }
    if (name.prefix) this.checkDistinct(attribute, scanner);
    const form = implied ? Form.Stored : attribute.form;
    const stored = form === Form.Stored ? valueIn(attribute, scanner) : undefined;
    this.labeller.leaf(Kind.Attribute | form | implied | (isId ? IS_ID : 0), name.attributeName, from, to, stored);
  }

  /**
   * Refuses attributes that differ only in two prefixes for one namespace: https://www.w3.org/TR/xml-names/#uniqAttrs
   */
  private checkDistinct({ name, from }: Attribute, scanner: Scanner): void {
    const expanded = this.labeller.names.expanded[name.attributeName];
    if (this.lastTagOf.get(expanded) === this.tagCount) {
      scanner.fail(`the attribute ${name.text} is repeated under another prefix of the same namespace`, from);
    }
    this.lastTagOf.set(expanded, this.tagCount);
  }

  private resolve(name: TagName, namespace: string | undefined, scanner: Scanner, at: number): number {
    if (namespace === undefined) {
      scanner.fail(`the prefix ${name.prefix} of ${name.text} is not declared; add xmlns:${name.prefix}="..."`, at);
    }
    return this.labeller.names.intern(name.prefix, name.localName, namespace);
  }
}

export interface TagContext {
  entities: Entities;
  attributeLists: AttributeLists;
  shape: ShapeGuard;
}

/** A range of bytes in the document's own text. */
export interface Span {
  from: number;
  to: number;
}

function valueIn(attribute: Attribute, scanner: Scanner): string {
  return attribute.value ?? scanner.text(attribute.valueFrom, attribute.to - 1);
}
