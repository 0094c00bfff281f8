// The top level of an XML, XHTML or HTML result: its declarations, and what they allow it to hold.

import { type Name, qualifiedName } from '../../../nodes/names.ts';
import { Kind } from '../../../nodes/node-table.ts';
import { ContentWriter } from '../../construction/content-writer.ts';
import { fail } from '../../errors.ts';
import { isBlank } from '../../trees/children.ts';
import { nameOf } from '../../trees/data-model.ts';
import type { Tree } from '../../trees/tree.ts';
import { CharacterWriter, NO_ESCAPES } from '../character-writer.ts';
import type { OutputBuffer } from '../output-buffer.ts';
import type { OutputParameters } from '../parameters.ts';
import type { DocumentOutput } from '../sequence-normalizer.ts';
import { HtmlSink } from './html-sink.ts';
import { htmlNameOf } from './html-vocabulary.ts';
import { Indenter } from './indenter.ts';
import { TreeWriter } from './tree-writer.ts';
import { writtenName, XhtmlSink } from './xhtml-sink.ts';
import { XmlSink } from './xml-sink.ts';

export class MarkupDocument implements DocumentOutput {
  readonly writer: ContentWriter | undefined;
  private readonly output: OutputBuffer;
  private readonly parameters: OutputParameters;
  private readonly indenter: Indenter | undefined;
  private readonly trees: TreeWriter;
  /** A DOCTYPE or `standalone` is allowed only in a well-formed document. */
  private readonly needsOneRoot: boolean;
  private hasElement = false;
  private hasText = false;

  constructor(output: OutputBuffer, parameters: OutputParameters) {
    const { method, indent, doctypeSystem, standalone, omitXmlDeclaration } = parameters;
    const sink = new (method === 'html' ? HtmlSink : method === 'xhtml' ? XhtmlSink : XmlSink)(output, parameters);
    this.output = output;
    this.parameters = parameters;
    this.indenter = indent ? new Indenter(sink, parameters) : undefined;
    this.trees = new TreeWriter(sink, parameters, this.indenter);
    this.writer = needsTrees(parameters) ? undefined : new ContentWriter(sink);
    this.needsOneRoot = method !== 'html' && (doctypeSystem !== undefined || standalone !== undefined);
    if (method !== 'html' && !omitXmlDeclaration) this.writeDeclaration(xmlDeclaration(parameters));
  }

  text(text: string): void {
    if (this.needsOneRoot) refuseSecondRoot('text outside any element');
    this.hasText ||= !isBlank(text);
    this.trees.writeText(text);
  }

  node(tree: Tree, node: number): void {
    if (tree.nodes.kind(node) !== Kind.Element) {
      this.trees.writeLeaf(tree, node);
      return;
    }
    if (!this.hasElement) this.writeDoctype(nameOf(tree, node));
    this.expectElement();
    this.trees.writeElement(tree, node);
  }

  expectElement(): void {
    if (this.hasElement && this.needsOneRoot) refuseSecondRoot('a second element');
    this.hasElement = true;
  }

  private writeDoctype(root: Name): void {
    const { parameters } = this;
    const { method, isHtml5, doctypePublic, doctypeSystem } = parameters;
    const name = method === 'html' ? 'html' : qualifiedName(writtenName(root, isHtml5));
    if (doctypeSystem !== undefined || (method === 'html' && doctypePublic !== undefined)) {
      const identifiers = [doctypePublic, doctypeSystem].filter((identifier) => identifier !== undefined).map(inQuotes);
      this.writeDeclaration(`<!DOCTYPE ${name} ${doctypePublic ? 'PUBLIC' : 'SYSTEM'} ${identifiers.join(' ')}>`);
    } else if (isHtml5 && !this.hasText && htmlNameOf(root, parameters) === 'html')
      this.writeDeclaration(`<!DOCTYPE ${name}>`);
  }

  private writeDeclaration(markup: string): void {
    this.indenter?.beforeDeclaration();
    new CharacterWriter(this.output, this.parameters).escape(markup, NO_ESCAPES);
  }
}

/** These parameters need to look ahead, to know the first element's name, or to see each text node whole. */
function needsTrees({
  method,
  indent,
  doctypeSystem,
  cdataSectionElements,
  normalizationForm,
}: OutputParameters): boolean {
  return (
    method !== 'xml' ||
    indent ||
    doctypeSystem !== undefined ||
    cdataSectionElements.size > 0 ||
    normalizationForm !== 'none'
  );
}

function xmlDeclaration({ xmlVersion, encoding, standalone }: OutputParameters): string {
  const claim = standalone === undefined ? '' : ` standalone="${standalone ? 'yes' : 'no'}"`;
  return `<?xml version="${xmlVersion}" encoding="${encoding.name}"${claim}?>`;
}

const inQuotes = (identifier: string): string => (identifier.includes('"') ? `'${identifier}'` : `"${identifier}"`);

function refuseSecondRoot(found: string): never {
  fail('SEPM0004', `doctype-system and standalone need a result that is one element, found ${found}`);
}
