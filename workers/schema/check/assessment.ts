// Finds the declaration and type that govern an element or attribute: https://www.w3.org/TR/xmlschema-1/#cvc-elt

import { parseBoolean, resolveQName } from '../../datatypes/primitives.ts';
import { normalise, quoted } from '../../datatypes/value.ts';
import { expandedName, namespacePart } from '../../nodes/expanded-names.ts';
import { type AttributeDeclaration, type ElementDeclaration, XSI_NAMESPACE } from '../components.ts';
import type { Term } from '../content/content-model.ts';
import { allowsNamespace } from '../content/wildcards.ts';
import { blockOf, derivationSteps, methodOf } from '../derivation.ts';
import type { Schema, Type } from '../schema.ts';
import { ANY_TYPE } from '../simple-types/built-ins.ts';
import type { TreeReader } from '../tree.ts';
import type { Report } from './report.ts';

export const XSI_TYPE = expandedName(XSI_NAMESPACE, 'type');
export const XSI_NIL = expandedName(XSI_NAMESPACE, 'nil');

/** The declaration and type that an element is validated against, after xsi:type and xsi:nil have been applied. */
export interface Assessment {
  /** Undefined for an element that a wildcard allows but that the schema does not declare. */
  declaration: ElementDeclaration | undefined;
  type: Type;
  isNil: boolean;
}

/** What all parts of one validation share. */
export interface CheckContext {
  schema: Schema;
  reader: TreeReader;
  report: Report;
}

export const isChildless = ({ type, isNil }: Assessment): boolean =>
  isNil || type.content === 'simple' || type.content === 'empty';

export const skipsContent = ({ particle }: Term): boolean =>
  particle.kind === 'any' && particle.wildcard.process === 'skip';

/** The declaration of a child that matched `term`. */
export function declarationAt(schema: Schema, { particle }: Term, name: string): ElementDeclaration | undefined {
  return particle.kind === 'element' ? particle.element : schema.element(name);
}

/** The declaration of an attribute of `type`: the type's own, or a global one that its attribute wildcard allows. */
export function attributeDeclaration(schema: Schema, type: Type, name: string): AttributeDeclaration | undefined {
  const use = type.attributes.get(name);
  const wildcard = type.attributeWildcard;
  if (use || !wildcard || wildcard.process === 'skip') return use;
  return allowsNamespace(wildcard, namespacePart(name)) ? schema.attribute(name) : undefined;
}

/** Applies an element's xsi:type and xsi:nil. If that leaves no usable type, it reports why and returns undefined. */
export function assess(
  context: CheckContext,
  element: number,
  declaration: ElementDeclaration | undefined,
): Assessment | undefined {
  const { schema, reader, report } = context;
  const declared = schema.type(declaration?.type ?? ANY_TYPE);
  if (schema.isDtd) return { declaration, type: declared, isNil: false };
  if (declaration?.abstract) {
    const expected = (declaration.substitutes ?? []).map((name) => reader.spell(name, element));
    report.add(element, `${reader.writtenName(element)} is abstract; use a member of its substitution group`, expected);
    return undefined;
  }
  const override = reader.attribute(element, XSI_TYPE);
  const type = override < 0 ? declared : overridingType(context, override, declared, declaration);
  if (!type) return undefined;
  if (type.definition.kind === 'complex' && type.definition.abstract) {
    const message = `the type ${type.label} of ${reader.writtenName(element)} is abstract; name a derived one in xsi:type`;
    report.add(element, message);
    return undefined;
  }
  const nil = reader.attribute(element, XSI_NIL);
  return { declaration, type, isNil: nil >= 0 && declaration !== undefined && readNil(context, nil, declaration) };
}

/** The expanded name of the type that an xsi:type attribute names. */
export function overridingName(reader: TreeReader, attribute: number): string | undefined {
  const text = normalise(reader.tree.values.string(attribute), 'collapse');
  return resolveQName(text, reader.resolverAt(reader.nodes.parent(attribute)));
}

function overridingType(
  { schema, reader, report }: CheckContext,
  attribute: number,
  declared: Type,
  declaration: ElementDeclaration | undefined,
): Type | undefined {
  const name = overridingName(reader, attribute);
  const type = name === undefined ? undefined : schema.typeNamed(name);
  const refuse = (fault: string): undefined => {
    const text = reader.tree.values.string(attribute);
    report.add(attribute, `xsi:type ${quoted(text)} ${fault}`, declared.label ? [declared.label] : []);
  };
  if (!type) return refuse(name === undefined ? 'is not a name with a declared prefix' : 'names no type of the schema');
  const steps = derivationSteps(type.key, declared.key, (key) => schema.definition(key));
  const base = declared.label ?? "the element's own type";
  if (!steps) return refuse(`is not derived from ${base}`);
  const blocks = [...(declaration?.block ?? []), ...blockOf(declared.definition)];
  const blocked = steps.map(methodOf).find((method) => blocks.includes(method));
  return blocked ? refuse(`is derived from ${base} by ${blocked}, which is blocked here`) : type;
}

function readNil({ reader, report }: CheckContext, attribute: number, declaration: ElementDeclaration): boolean {
  const text = normalise(reader.tree.values.string(attribute), 'collapse');
  const isNil = parseBoolean(text);
  const element = reader.nodes.parent(attribute);
  const owner = reader.writtenName(element);
  if (!declaration.nillable) report.add(attribute, `${owner} is not nillable, so it cannot have xsi:nil`);
  else if (isNil === undefined) report.add(attribute, `${quoted(text)} is not a boolean`, ['true', 'false']);
  else if (isNil && declaration.value?.fixed) report.add(attribute, `${owner} has a fixed value, so it cannot be nil`);
  if (isNil !== true) return false;
  // Treat an empty element as nil even if nil is not allowed, so that its emptiness is not reported as a second error.
  return declaration.nillable || reader.nodes.firstChild(element) > reader.nodes.end(element);
}
