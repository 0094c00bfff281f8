// One of a schema's uploaded files, parsed as XML, with the line and column of each node for error messages.

import { normalise } from '../datatypes/value.ts';
import { expandedName } from '../nodes/expanded-names.ts';
import { Labeller } from '../nodes/labeller.ts';
import { Kind, NodeTable } from '../nodes/node-table.ts';
import { type Place, placeAfter, XylemError } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import { NodeValues } from '../segment/text/node-values.ts';
import { SegmentText, TextWriter } from '../segment/text/text.ts';
import { decodeSource } from '../xml/encoding/encoding.ts';
import { Parser } from '../xml/parser.ts';
import { type SchemaFile, XSD_NAMESPACE } from './components.ts';
import { type Tree, TreeReader } from './tree.ts';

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

  /** Puts the file's URI and the line and column of `node` before `text`. */
  remark(node: number, text: string): string {
    const { line, column } = this.placeOf(node);
    return `${this.uri}, line ${line}, column ${column}: ${text}`;
  }

  fail(node: number, fault: string): never {
    throw new XylemError('INVALID_SCHEMA', this.remark(node, fault), { ...this.placeOf(node), uri: this.uri });
  }

  private placeOf(node: number): Place {
    const { nodes, text } = this.reader.tree;
    return placeAfter(text.string(0, nodes.from(node)));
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
