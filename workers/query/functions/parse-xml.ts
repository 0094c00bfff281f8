// Parses a string with the parser of uploads, and copies its nodes into the query's arena. Nothing is ever fetched.

import { reserve, spend } from '../../budget/task-budget.ts';
import { type Place, placeAfter, XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { SegmentWriter } from '../../segment/writer/segment-writer.ts';
import { standardEntity } from '../../xml/dtd/standard-entities.ts';
import { fail } from '../errors.ts';
import type { NodeItem } from '../items/sequence.ts';
import { childElementsOf, childrenOf } from '../trees/children.ts';
import type { Tree } from '../trees/tree.ts';
import type { CallContext } from './definition.ts';

/** For the text as UTF-8, and the node table of markup as dense as `<a/>`. */
const BYTES_PER_CHARACTER = 12;
const DOCUMENT_NODE = 0;
/** The element in which a fragment is parsed. */
const WRAPPER = 'xylem-fragment';

const SPACE = '[ \\t\\r\\n]';
const pseudoAttribute = (name: string, value: string): string =>
  `${SPACE}+${name}${SPACE}*=${SPACE}*(?:"(${value})"|'(${value})')`;
/** https://www.w3.org/TR/xml/#NT-TextDecl */
const TEXT_DECLARATION = new RegExp(
  `^<\\?xml(?:${pseudoAttribute('version', '1\\.[0-9]+')})?${pseudoAttribute('encoding', '[A-Za-z][\\w.-]*')}${SPACE}*\\?>`,
);

export function parseXml(context: CallContext, xml: string): NodeItem[] {
  const tree = parse(xml, context.limits, (cause, place) => [cause, place]);
  return context.construct((writer) => writer.copy(tree, DOCUMENT_NODE), context.static.baseUri);
}

/** A fragment is an external entity: any content, after an optional text declaration. */
export function parseXmlFragment(context: CallContext, xml: string): NodeItem[] {
  const text = xml.replace(/^\ufeff/, '');
  const [declaration = '', version1, version2] = TEXT_DECLARATION.exec(text) ?? [];
  if (declaration === '' && /^<\?xml[ \t\r\n?]/.test(text))
    fail(
      'FODC0006',
      'the declaration of a fragment must have an encoding, may have a version before it, and nothing else',
    );
  const opening = `<?xml version="${version1 ?? version2 ?? '1.0'}"?><${WRAPPER}>`;
  const start = placeAfter(declaration);
  const limits = { ...context.limits, maxDepth: context.limits.maxDepth + 1 };
  const tree = parse(`${opening}${text.slice(declaration.length)}</${WRAPPER}>`, limits, (cause, { line, column }) => [
    cause
      .replace(`expected </${WRAPPER}>, found`, 'nothing is open for')
      .replace(`</${WRAPPER}>`, 'the end of the fragment'),
    { line: line + start.line - 1, column: line === 1 ? column - opening.length + start.column - 1 : column },
  ]);
  const [wrapper] = childElementsOf(tree, DOCUMENT_NODE);
  return context.construct((writer) => {
    writer.startDocument();
    for (const child of childrenOf(tree, wrapper)) writer.copy(tree, child);
    writer.endDocument();
  }, context.static.baseUri);
}

/** `asWritten` puts a fault in the terms of the string that the query gave. */
function parse(xml: string, limits: Limits, asWritten: (cause: string, place: Place) => [string, Place]): Tree {
  reserve(xml.length * BYTES_PER_CHARACTER);
  spend(xml.length / 16);
  const writer = new SegmentWriter('', limits);
  try {
    const { entities } = writer.parse('', xml, { schema: undefined }).prolog;
    for (const { message, line = 1, column = 1 } of entities.faults.violations()) {
      const name = /^(?:the entity )?&([^;]+);/.exec(message)?.[1];
      // An upload keeps such a reference as it is written. Here it would silently become text.
      if (name !== undefined && (entities.find(name) || !standardEntity(name)))
        throw XylemError.at('MALFORMED_XML', { line, column }, `&${name}; needs a file, and a query reads none`);
    }
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    const { line = 1, column = 1 } = error.details;
    const [cause, place] = asWritten(error.message.replace(/^line \d+, column \d+: /, ''), { line, column });
    const message = `at line ${place.line}, column ${place.column} of the XML to parse: ${cause}`;
    if (error.code === 'MALFORMED_XML') fail('FODC0006', message);
    throw new XylemError(error.code, message);
  }
  return writer.tables;
}
