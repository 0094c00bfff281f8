// Writes nodes as XML: https://www.w3.org/TR/xslt-xquery-serialization-31/#xml-output

import { spend } from '../../../budget/task-budget.ts';
import { quoted } from '../../../datatypes/value.ts';
import type { Name } from '../../../nodes/names.ts';
import type { Segment } from '../../../segment/segment.ts';
import { GREATER_THAN, QUOTE, SLASH, SPACE } from '../../../xml/characters.ts';
import { NamespaceScope } from '../../../xml/namespaces.ts';
import type { Attribute, NamespaceBinding, NodeSink } from '../../construction/node-sink.ts';
import { fail } from '../../errors.ts';
import { CharacterWriter } from '../character-writer.ts';
import type { OutputBuffer } from '../output-buffer.ts';
import type { OutputParameters } from '../parameters.ts';
import { escapesFor, type MarkupEscapes } from './escapes.ts';
import { type NameMarkup, NameMarkups } from './name-markup.ts';
import { SpanCopier } from './span-copier.ts';

/** Combining marks, and the Korean letters that join the one before them. */
const STARTS_WITH_COMPOSING = /^[\p{M}\u1161-\u1175\u11a8-\u11c2]/u;

export class XmlSink implements NodeSink {
  protected readonly output: OutputBuffer;
  protected readonly parameters: OutputParameters;
  protected readonly characters: CharacterWriter;
  protected readonly escapes: MarkupEscapes;
  /** The innermost element's start tag still lacks its `>`, since the element may turn out to be empty. */
  protected isInStartTag = false;
  private readonly names: NameMarkups;
  private readonly open: NameMarkup[] = [];
  /** The bindings that the output has made. */
  private readonly scope = new NamespaceScope();
  private spans: SpanCopier | undefined;

  constructor(output: OutputBuffer, parameters: OutputParameters) {
    this.output = output;
    this.parameters = parameters;
    this.characters = new CharacterWriter(output, parameters);
    this.escapes = escapesFor(parameters);
    this.names = new NameMarkups(this.characters);
  }

  /** It leaves out any of the `declarations` that are in force already. */
  startElement(name: Name, declarations: readonly NamespaceBinding[], attributes: readonly Attribute[]): void {
    const markup = this.names.of(name);
    this.closeStartTag();
    this.output.writeSnippet(markup.tagStart);
    for (let index = 0; index < declarations.length; index++) this.declare(declarations[index]);
    for (let index = 0; index < attributes.length; index++) {
      this.output.writeByte(SPACE);
      this.attribute(attributes[index].name, attributes[index].value);
    }
    this.open.push(markup);
    this.isInStartTag = true;
  }

  endElement(): void {
    this.endAsXml();
  }

  /** Writes `name="value"`. */
  attribute(name: Name, value: string): void {
    this.startAttribute(name);
    this.characters.expand(value, this.escapes.attribute);
    this.output.writeByte(QUOTE);
  }

  /** Writes `xmlns:prefix="namespace"`. */
  declaration(prefix: string, namespace: string): void {
    this.output.write(prefix ? `xmlns:${this.characters.encodable(prefix)}="` : 'xmlns="');
    this.characters.escape(namespace, this.escapes.attribute);
    this.output.writeByte(QUOTE);
  }

  text(text: string): void {
    this.closeStartTag();
    if (!this.characters.isPlain) this.checkNormalizable(text);
    this.characters.expand(text, this.escapes.text);
  }

  /** A whole text node as CDATA sections, with references between them for what a section cannot hold. */
  cdata(text: string): void {
    const { characters, output, escapes } = this;
    const normalized = characters.normalized(text);
    let from = 0;
    const writeSection = (to: number): void => {
      if (to === from) return;
      output.write('<![CDATA[');
      output.write(normalized.slice(from, to));
      output.write(']]>');
    };
    this.closeStartTag();
    this.checkNormalizable(text);
    for (const { 0: match, index } of normalized.matchAll(/(?<=\]\])>|[^\t\n -~]/gu)) {
      spend(1);
      const isReference =
        match !== '>' && (/[\p{Cc}\u2028\ufffe\uffff]/u.test(match) || !this.parameters.encoding.has(match));
      if (match !== '>' && !isReference) continue;
      writeSection(index);
      if (isReference) characters.escape(match, escapes.text);
      from = isReference ? index + match.length : index;
    }
    writeSection(normalized.length);
  }

  comment(text: string): void {
    this.writeLiteral('<!--', text, '-->');
  }

  instruction(target: string, text: string): void {
    this.writeLiteral('<?', text ? `${target} ${text}` : target, '?>');
  }

  lineBreak(depth: number): void {
    this.closeStartTag();
    this.output.writeLineBreak(depth);
  }

  copyStored(segment: Segment, element: number, declarations: readonly NamespaceBinding[]): boolean {
    if (!this.characters.isPlain) return false;
    this.closeStartTag();
    this.spans ??= new SpanCopier(this, this.output, this.names);
    this.spans.copy(segment, element, declarations);
    return true;
  }

  copyStoredText(segment: Segment, node: number): boolean {
    if (!this.characters.isPlain) return false;
    this.closeStartTag();
    this.spans ??= new SpanCopier(this, this.output, this.names);
    this.spans.copyText(segment, node);
    return true;
  }

  closeStartTag(): void {
    if (!this.isInStartTag) return;
    this.isInStartTag = false;
    this.output.writeByte(GREATER_THAN);
  }

  protected startAttribute(name: Name): void {
    this.output.writeSnippet(this.names.of(name).attributeStart);
  }

  protected endAsXml(): void {
    const markup = this.leaveElement();
    if (!this.isInStartTag) this.output.writeSnippet(markup.endTag);
    else {
      this.output.writeByte(SLASH);
      this.closeStartTag();
    }
  }

  /** Ends the innermost element without writing anything. */
  protected leaveElement(): NameMarkup {
    const markup = this.open.pop() as NameMarkup;
    this.scope.leave(this.open.length);
    return markup;
  }

  protected writeLiteral(opening: string, text: string, closing: string): void {
    this.closeStartTag();
    this.output.write(opening);
    this.characters.escape(text, this.escapes.literal);
    this.output.write(closing);
  }

  private declare([prefix, namespace]: NamespaceBinding): void {
    if ((this.scope.lookUp(prefix) ?? '') === namespace) return;
    if (prefix !== '' && namespace === '' && !this.parameters.undeclarePrefixes) return;
    this.scope.bind(this.open.length, prefix, namespace);
    this.output.writeByte(SPACE);
    this.declaration(prefix, namespace);
  }

  private checkNormalizable(text: string): void {
    if (this.parameters.normalizationForm === 'fully-normalized' && STARTS_WITH_COMPOSING.test(text))
      fail('SERE0012', `the text ${quoted(text)} starts with a combining character, so it cannot be fully normalized`);
  }
}
