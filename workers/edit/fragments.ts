// Parses a fragment of markup in the context where it will be inserted: with the document's DTD, and with the
// namespaces that are in scope there. The fragment is wrapped in a temporary root element that declares them.

import { Kind } from '../nodes/node-table.ts';
import { placeAfter, XylemError } from '../protocol/errors.ts';
import type { Limits } from '../protocol/limits.ts';
import type { StoredSchema } from '../schema/stored.ts';
import type { Segment } from '../segment/segment.ts';
import { declarationMarkup, namespacesAt, xmlVersionOf } from '../segment/text/markup.ts';
import { SegmentWriter } from '../segment/writer/segment-writer.ts';
import { normaliseLineEnds } from '../xml/escapes.ts';
import type { XmlVersion } from '../xml/xml-version.ts';
import { refusal } from './refusal.ts';

const WRAPPER_NAME = 'xylem-fragment';

export interface Fragment {
  writer: SegmentWriter;
  /** The offset in the writer's text at which the fragment starts, after the prolog and the wrapper's start tag. */
  from: number;
}

export class FragmentParser {
  private readonly version: XmlVersion;
  private readonly prolog: string;
  private readonly schema: StoredSchema | undefined;
  private readonly limits: Limits;

  /** Without a `view`, the fragments are for a new document. */
  constructor(view: Segment | undefined, schema: StoredSchema | undefined, limits: Limits) {
    this.version = view ? xmlVersionOf(view, 0) : '1.0';
    this.prolog = view ? prologFor(view, this.version) : '';
    this.schema = schema;
    this.limits = { ...limits, maxDepth: limits.maxDepth + 1 };
  }

  /**
   * Parses `markup` as content of `parent`. Errors give a line and column only if the markup is what the client sent.
   */
  parse(id: string, view: Segment, parent: number, markup: string, options: { isFromClient?: boolean } = {}): Fragment {
    return this.parseInScope(id, namespacesAt(view, parent), markup, options);
  }

  /** `scope` has the namespaces that are bound around the markup, by prefix. */
  parseInScope(id: string, scope: Map<string, string>, markup: string, { isFromClient = false } = {}): Fragment {
    const declarations = [...scope].map(([prefix, uri]) => ` ${declarationMarkup(prefix, uri)}`);
    const opening = `${this.prolog}<${WRAPPER_NAME}${declarations.join('')}>`;
    const writer = new SegmentWriter(id, this.limits);
    try {
      const { prolog } = writer.parse('', `${opening}${markup}</${WRAPPER_NAME}>`, { schema: this.schema });
      // A DTD violation that the parser found, such as an undeclared entity, leaves no node for later validation to
      // see.
      const [fault] = this.schema?.dtd ? prolog.entities.faults.violations() : [];
      if (fault) throw refusal(fault.message);
    } catch (error) {
      if (!(error instanceof XylemError) || !['MALFORMED_XML', 'LIMIT_EXCEEDED'].includes(error.code)) throw error;
      const cause = error.message
        .replace(/^line \d+, column \d+: /, '')
        .replace(`expected </${WRAPPER_NAME}>, found`, 'nothing is open for')
        .replace(`</${WRAPPER_NAME}>`, 'the end of the fragment');
      if (error.code === 'LIMIT_EXCEEDED') throw new XylemError(error.code, cause);
      if (!isFromClient) throw refusal(`the document would not be well-formed: ${cause}`);
      const start = placeAfter(normaliseLineEnds(opening, this.version));
      const { line = start.line, column = start.column } = error.details;
      const place = { line: line - start.line + 1, column: line === start.line ? column - start.column + 1 : column };
      throw refusal(`line ${place.line}, column ${place.column} of the fragment: ${cause}`, place);
    }
    return { writer, from: Buffer.byteLength(opening) };
  }
}

function prologFor(view: Segment, version: XmlVersion): string {
  if (!view.documents.at(0).doctype) return version === '1.1' ? '<?xml version="1.1"?>' : '';
  const prolog = view.text.string(0, view.nodes.from(rootOf(view)));
  // Stored format 1 read documents that declare XML 1.1 as 1.0. Their fragments must be read the same way.
  return version === '1.1' ? prolog : prolog.replace(/(?<=^\ufeff?<\?xml\s+version\s*=\s*["'])1\.1(?=["'])/, '1.0');
}

export function rootOf({ nodes }: Pick<Segment, 'nodes'>): number {
  let root = 1;
  while (nodes.kind(root) !== Kind.Element) root++;
  return root;
}
