// The checks of one element that do not depend on other elements: its attributes and its text.
// https://www.w3.org/TR/xmlschema-1/#cvc-complex-type

import type { PrefixResolver } from '../../datatypes/primitives.ts';
import { Fault, identityOf, normalise, oneOf, quoted, type Value } from '../../datatypes/value.ts';
import { expandedName, namespacePart } from '../../nodes/expanded-names.ts';
import { Form, Kind } from '../../nodes/node-table.ts';
import { type ValueConstraint, XSI_NAMESPACE } from '../components.ts';
import { allowsNamespace, describeWildcard } from '../content/wildcards.ts';
import type { Type } from '../schema.ts';
import type { Datatype } from '../simple-types/datatype.ts';
import {
  type Assessment,
  attributeDeclaration,
  type CheckContext,
  isChildless,
  XSI_NIL,
  XSI_TYPE,
} from './assessment.ts';
import type { References } from './references.ts';

const ALLOWED_EVERYWHERE = new Set([
  XSI_TYPE,
  XSI_NIL,
  expandedName(XSI_NAMESPACE, 'schemaLocation'),
  expandedName(XSI_NAMESPACE, 'noNamespaceSchemaLocation'),
]);
const NO_PREFIXES: PrefixResolver = () => undefined;

/** With up to this many attributes, searching through them is faster than building a set of their names. */
const FEW_ATTRIBUTES = 16;

/** Parses the value of an attribute, or of an element with simple content. An empty element gets its default value. */
export function readValue(
  { reader }: CheckContext,
  node: number,
  datatype: Datatype,
  constraint: ValueConstraint | undefined,
): Value | Fault {
  const { nodes, values } = reader.tree;
  const text = values.string(node);
  const isElement = nodes.kind(node) === Kind.Element;
  if (constraint && isElement && text === '') return datatype.readLiteral(constraint);
  return datatype.read(
    text,
    datatype.hasQNames ? reader.resolverAt(isElement ? node : nodes.parent(node)) : NO_PREFIXES,
  );
}

export class NodeChecks {
  private readonly context: CheckContext;
  private readonly references: References;

  constructor(context: CheckContext, references: References) {
    this.context = context;
    this.references = references;
  }

  /** Checks everything about an element except how its children match its content model. */
  checkOwn(element: number, assessment: Assessment): void {
    const value = assessment.declaration?.value;
    this.checkAttributes(element, assessment.type);
    if (isChildless(assessment)) this.checkChildless(element, assessment);
    else if (value?.fixed) this.checkFixedText(element, value);
  }

  private checkAttributes(element: number, type: Type): void {
    const { schema, reader, report } = this.context;
    const { nodes } = reader;
    const firstChild = nodes.firstChild(element);
    const present = firstChild - element > FEW_ATTRIBUTES ? new Set<string>() : undefined;
    let idCount = 0;
    for (let node = element + 1; node < firstChild; node++) {
      if (!schema.isDtd && nodes.kind(node) === Kind.Namespace) continue;
      const name = reader.nameOf(node);
      present?.add(name);
      const declaration = attributeDeclaration(schema, type, name);
      if (!declaration) {
        if (!ALLOWED_EVERYWHERE.has(name)) this.checkUndeclared(node, name, type);
        continue;
      }
      const datatype = schema.datatype(declaration.type);
      this.checkValue(node, datatype, declaration.value);
      if (datatype.traits.role === 'id' && ++idCount === 2) {
        report.add(node, `${reader.writtenName(element)} has more than one ID attribute`);
      }
    }
    for (const { name, required, value, type: key } of type.impliedAttributes) {
      if (!required && !schema.datatype(key).hasRole) continue;
      let node = element + 1;
      if (!present) while (node < firstChild && !this.isAttributeNamed(node, name)) node++;
      if (present ? present.has(name) : node < firstChild) continue;
      if (required) {
        const spelt = reader.spell(name, element, true);
        report.add(element, `${reader.writtenName(element)} is missing its required attribute ${spelt}`, [spelt]);
      } else if (value) {
        const supplied = schema.datatype(key).readLiteral(value);
        if (!(supplied instanceof Fault)) this.references.note(element, supplied);
      }
    }
  }

  private checkChildless(element: number, { declaration, type, isNil }: Assessment): void {
    const { reader, report, schema } = this.context;
    const child = reader.childOfKind(element, Kind.Element);
    if (type.content === 'simple' && !isNil) {
      if (child < 0) this.checkValue(element, type.datatype, declaration?.value);
      else report.add(child, `${reader.writtenName(element)} holds text only, not ${reader.writtenName(child)}`);
      return;
    }
    if (child >= 0 || reader.childOfKind(element, Kind.Text) >= 0 || (schema.isDtd && this.hasInnerMarkup(element))) {
      report.add(element, `${reader.writtenName(element)} ${isNil ? 'is nil, so it ' : ''}must be empty`);
    }
  }

  /** Checks mixed content that has a fixed value, which is compared as a string. */
  private checkFixedText(element: number, { text }: ValueConstraint): void {
    const { reader, report } = this.context;
    const actual = reader.tree.values.string(element);
    if (reader.childOfKind(element, Kind.Element) < 0 && (actual === '' || actual === text)) return;
    report.add(element, `${reader.writtenName(element)} must hold just its fixed value ${quoted(text)}`, [text]);
  }

  /** Checks that a text node in element-only content is white space. Returns false if it reported a violation. */
  checkBlank(node: number): boolean {
    const { reader, report, schema } = this.context;
    const { nodes, values, text } = reader.tree;
    const isBlank = reader.isBlank(node);
    // A DTD allows only literal white space here, not references or CDATA: https://www.w3.org/TR/xml/#elementvalid
    const mayBeEscaped = isBlank && schema.isDtd && nodes.form(node) !== Form.Plain;
    if (isBlank && !(mayBeEscaped && /&#|<!\[/.test(text.string(nodes.from(node), nodes.to(node))))) return true;
    const found = isBlank ? 'escaped white space' : `the text ${quoted(normalise(values.string(node), 'collapse'))}`;
    report.add(node, `${reader.writtenName(nodes.parent(node))} holds elements only, not ${found}`);
    return false;
  }

  private checkValue(node: number, datatype: Datatype, constraint: ValueConstraint | undefined): void {
    if (datatype.acceptsAll && !constraint?.fixed) return;
    const { report } = this.context;
    const value = readValue(this.context, node, datatype, constraint);
    if (value instanceof Fault) {
      report.add(node, value.message, value.expected);
      if (datatype.hasRole) this.references.notePossibleIds(node);
      return;
    }
    if (datatype.hasRole) this.references.note(node, value);
    if (!constraint?.fixed) return;
    const fixed = datatype.readLiteral(constraint);
    if (fixed instanceof Fault || identityOf(fixed) !== identityOf(value)) {
      report.add(node, `${quoted(value.text)} is not the fixed value ${quoted(constraint.text)}`, [constraint.text]);
    }
  }

  private checkUndeclared(attribute: number, name: string, { attributes, attributeWildcard: wildcard }: Type): void {
    const { reader, report } = this.context;
    if (wildcard && allowsNamespace(wildcard, namespacePart(name))) {
      if (wildcard.process !== 'strict') return;
      report.add(attribute, `the attribute ${reader.writtenName(attribute)} is not declared in the schema`);
      return;
    }
    const element = reader.nodes.parent(attribute);
    const expected = [...attributes.keys()].map((allowed) => reader.spell(allowed, element, true));
    if (wildcard) expected.push(describeWildcard(wildcard, 'attribute'));
    const fault = `the attribute ${reader.writtenName(attribute)} is not allowed on ${reader.writtenName(element)}`;
    report.add(attribute, expected.length > 0 ? `${fault}; expected ${oneOf(expected)}` : fault, expected);
    this.references.notePossibleIds(attribute);
  }

  private isAttributeNamed(node: number, name: string): boolean {
    const { reader, schema } = this.context;
    return (schema.isDtd || reader.nodes.kind(node) === Kind.Attribute) && reader.nameOf(node) === name;
  }

  /**
   * Whether anything is between the element's tags. An empty entity or CDATA section leaves no node, but EMPTY forbids
   * it.
   */
  private hasInnerMarkup(element: number): boolean {
    const { nodes, text } = this.context.reader.tree;
    if (nodes.firstChild(element) <= nodes.end(element)) return true;
    if (nodes.isImplied(element)) return false;
    return /(?:;|\]\]>)<\/[^<]*$/.test(text.string(nodes.from(element), nodes.to(element)));
  }
}
