// What a whole schema says about names. It loads every type, so only edits that touch IDs, keys or prefixes ask for it.

import {
  type AttributeDeclaration,
  type ElementDeclaration,
  type IdentityConstraint,
  type Particle,
  typeKey,
} from '../components.ts';
import type { Schema } from '../schema.ts';
import type { Datatype } from '../simple-types/datatype.ts';

export type IdRole = 'id' | 'idref';

class Survey {
  /** The names of the elements and attributes that can have each role without an xsi:type. */
  readonly namesWith = { id: new Set<string>(), idref: new Set<string>() };
  /** Values that an element or attribute can have without their being written. */
  readonly defaults: { name: string; text: string; isElement: boolean }[] = [];
  readonly constraints = new Map<string, IdentityConstraint>();
  /** Then declaring a new prefix can change which member of a union takes a value. */
  hasQNameUnion = false;
  private readonly schema: Schema;
  private readonly typeKeys: Set<string>;

  constructor(schema: Schema) {
    const { elements, attributes, types } = schema.globals;
    this.schema = schema;
    this.typeKeys = new Set(types.map(typeKey));
    for (const name of elements) this.noteElement(schema.element(name));
    for (const name of attributes) this.noteDeclaration(schema.attribute(name));
    // The set grows as anonymous types turn up.
    for (const key of this.typeKeys) this.noteType(key);
  }

  private noteType(key: string): void {
    const { definition, content } = this.schema.type(key);
    if (content === 'simple') {
      const parts = partsOf(this.schema.type(key).datatype);
      this.hasQNameUnion ||= parts.some(({ members, hasQNames }) => members && hasQNames);
    }
    if (definition.kind !== 'complex') return;
    for (const use of definition.attributes ?? []) this.noteDeclaration(use);
    if (definition.particle) this.noteParticle(definition.particle);
  }

  private noteParticle(particle: Particle): void {
    if (particle.kind === 'element') this.noteElement(particle.element);
    else if ('particles' in particle) for (const inner of particle.particles) this.noteParticle(inner);
  }

  private noteElement(declaration: ElementDeclaration | undefined): void {
    this.noteDeclaration(declaration, true);
    for (const constraint of declaration?.constraints ?? []) this.constraints.set(constraint.name, constraint);
  }

  private noteDeclaration(declaration: ElementDeclaration | AttributeDeclaration | undefined, isElement = false): void {
    if (!declaration) return;
    const { name, value } = declaration;
    const type = this.schema.type(declaration.type);
    this.typeKeys.add(type.key);
    // The parser makes nodes of a DTD's defaults.
    if (value && !this.schema.isDtd) this.defaults.push({ name, text: value.text, isElement });
    if (type.content !== 'simple') return;
    for (const { traits } of partsOf(type.datatype)) {
      if (traits.role === 'id' || traits.role === 'idref') this.namesWith[traits.role].add(name);
    }
  }
}

function partsOf(datatype: Datatype): Datatype[] {
  return [datatype, ...(datatype.item ? [datatype.item] : (datatype.members ?? [])).flatMap(partsOf)];
}

const surveys = new WeakMap<Schema, Survey>();

export function surveyOf(schema: Schema): Survey {
  const survey = surveys.get(schema) ?? new Survey(schema);
  surveys.set(schema, survey);
  return survey;
}
