// Checks that a document with standalone="yes" does not depend on external declarations:
// https://www.w3.org/TR/xml/#vc-check-rmd. The parser has already checked its entity references.

import { Form, Kind } from '../../nodes/node-table.ts';
import { normaliseLineEnds, unescapeAttribute } from '../../xml/escapes.ts';
import type { Prolog } from '../../xml/parser.ts';
import type { CheckContext } from '../check/assessment.ts';
import { typeKey } from '../components.ts';
import type { Span } from '../tree.ts';

export function checkStandalone(context: CheckContext, spans: Span[], prolog: Prolog): void {
  const { reader, report } = context;
  const reported = new Set<string>();
  for (const [first, last] of spans) {
    for (let node = first; node <= last; node++) {
      const reliance = reader.nodes.isInTag(node)
        ? attributeReliance(context, node, prolog)
        : spaceReliance(context, node, prolog);
      if (!reliance || reported.has(reliance)) continue;
      reported.add(reliance);
      report.add(node, `the document says standalone="yes", but needs an external declaration ${reliance}`);
    }
  }
}

function attributeReliance(
  { reader }: CheckContext,
  node: number,
  { attributeLists, version }: Prolog,
): string | undefined {
  const { nodes, text } = reader.tree;
  const name = reader.writtenName(node);
  const declaration = attributeLists.get(reader.writtenName(nodes.parent(node)))?.get(name);
  if (!declaration?.isExternal) return undefined;
  if (nodes.from(node) === nodes.to(node)) return `for the default of ${name}`;
  if (declaration.type === 'CDATA' || nodes.form(node) !== Form.Stored || nodes.isImplied(node)) return undefined;
  const written = unescapeAttribute(
    normaliseLineEnds(text.string(nodes.from(node), nodes.to(node)), version).replace(/^[^"']*.|.$/g, ''),
  );
  return /^ | $| {2}/.test(written) ? `to take the spaces out of ${name}` : undefined;
}

function spaceReliance({ reader, schema }: CheckContext, node: number, { ownDtd }: Prolog): string | undefined {
  if (reader.nodes.kind(node) !== Kind.Text) return undefined;
  const parent = reader.writtenName(reader.nodes.parent(node));
  const isExternal = ownDtd ? ownDtd.elements.get(parent)?.isExternal : schema.element(parent) !== undefined;
  if (!isExternal || schema.type(typeKey(parent)).content !== 'elements') return undefined;
  return `to ignore the white space in ${parent}`;
}
