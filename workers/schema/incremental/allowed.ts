// Finds the elements, attributes and text that a schema allows at one place in a valid document, for editors to offer.

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import type { Segment } from '../../segment/segment.ts';
import { type Assessment, declarationAt, skipsContent } from '../check/assessment.ts';
import type { Term } from '../content/content-model.ts';
import { allowsNamespace } from '../content/wildcards.ts';
import type { Schema } from '../schema.ts';
import { siblingsAt } from './siblings.ts';
import { DocumentVersion } from './version.ts';

export interface AllowedName {
  /** The name as it would be written there, or just the local name if no prefix is bound to its namespace. */
  name: string;
  localName: string;
  /** An empty string for no namespace. */
  namespace: string;
}

export interface Allowed {
  /**
   * The elements that can be inserted with the children staying valid. A wildcard adds the global elements that it
   * allows.
   */
  elements: AllowedName[];
  /** Whether text other than white space is allowed there. */
  text: boolean;
  /** The allowed attributes that the element does not have yet. */
  attributes: (AllowedName & { required: boolean })[];
}

/** What is allowed in `parent`, before its child at position `before`, or at the end if that is not given. */
export function allowedAt(schema: Schema, segment: Segment, parent: number, before?: number | null): Allowed {
  const whole = { before: 0, after: 0, count: segment.manifest.nodeCount, source: segment, sourceFirst: 0 };
  const version = new DocumentVersion(schema, segment, [whole], 'after');
  if (parent === 0) return { elements: [], text: false, attributes: [] };
  const assessment = version.assessmentOf(parent);
  // The element is under a wildcard with processContents="skip", so anything is allowed and there are no names to
  // offer.
  if (!assessment) return { elements: [], text: true, attributes: [] };
  const { type, isNil, declaration } = assessment;
  const position = before ?? segment.nodes.end(parent) + 1;
  const elements = isNil || declaration?.value?.fixed ? [] : elementsAt(version, parent, assessment, position);
  return {
    elements: elements.map((name) => describe(version, name, parent, false)),
    text: !isNil && (type.content === 'simple' || type.content === 'mixed'),
    attributes: attributesOf(version, parent, assessment).map((name) => ({
      ...describe(version, name, parent, true),
      required: type.attributes.get(name)?.required ?? false,
    })),
  };
}

function elementsAt(
  { schema, segment }: DocumentVersion,
  parent: number,
  { type }: Assessment,
  position: number,
): string[] {
  const { model } = type;
  const siblings = siblingsAt(segment, parent + 1, segment.nodes.end(parent) - parent, schema.isDtd);
  const { state, index } = siblings.advance(model, model.start, 0, siblings.indexAt(position));
  const namesOf = (term: Term): string[] =>
    term.particle.kind === 'any' ? schema.globals.elements.filter((name) => term.matches(name)) : term.usableNames;
  return [...new Set(state.expected().flatMap(namesOf))].filter((name) => {
    const next = state.next(name);
    if (!next) return false;
    const rest = siblings.advance(model, next, index, siblings.positions.length);
    if (rest.index < siblings.positions.length || !rest.state.isFinal) return false;
    const declaration = declarationAt(schema, next.term, name);
    return skipsContent(next.term) || (declaration !== undefined && !declaration.abstract);
  });
}

function attributesOf({ schema, nodes, reader }: DocumentVersion, element: number, { type }: Assessment): string[] {
  const wildcard = type.attributeWildcard;
  const globals = wildcard
    ? schema.globals.attributes.filter((name) => allowsNamespace(wildcard, namespacePart(name)))
    : [];
  const names = new Set([...type.attributes.keys(), ...globals]);
  for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
    // An attribute default from a DTD has a node but no markup, so it is still offered.
    if (nodes.from(node) < nodes.to(node)) names.delete(reader.nameOf(node));
  }
  return [...names];
}

function describe(
  { schema, reader }: DocumentVersion,
  name: string,
  element: number,
  isAttribute: boolean,
): AllowedName {
  if (!schema.isDtd) {
    const localName = localPart(name);
    const spelt = reader.spell(name, element, isAttribute);
    return { name: spelt === name ? localName : spelt, localName, namespace: namespacePart(name) };
  }
  const colon = name.indexOf(':');
  const namespace = colon < 0 && isAttribute ? '' : reader.resolverAt(element)(name.slice(0, Math.max(colon, 0)));
  return { name, localName: name.slice(colon + 1), namespace: namespace ?? '' };
}
