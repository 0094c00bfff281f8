// Writes a stored schema as a Mermaid class diagram: https://mermaid.js.org/syntax/classDiagram.html

import { localPart, namespacePart } from '../../nodes/expanded-names.ts';
import {
  type AttributeUse,
  type ComplexType,
  type Occurrence,
  type Particle,
  typeKey,
  xsdTypeKey,
} from '../../schema/components.ts';
import type { Schema } from '../../schema/schema.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { complexTypeOf, type Element, elementsAt, globalElement, identityOf, rootNamed } from './element-graph.ts';
import { type Connector, STEREOTYPES, TEXT_CLASS } from './notation.ts';

const ONCE: Occurrence = { min: 1, max: 1 };
/** Names that a class id must avoid: Mermaid's keywords, and the class that stands for text. */
const RESERVED = [
  ...'accDescr accTitle call callback class classDef classDiagram click cssClass direction href link'.split(' '),
  ...'namespace note o style _blank _parent _self _top'.split(' '),
  TEXT_CLASS,
];

interface Box {
  id: string;
  label: string;
  stereotype?: string;
  members: string[];
}

export function classDiagramOf(schema: Schema, root: string | undefined): string {
  const writer = new MermaidWriter(schema);
  const roots =
    root === undefined ? schema.globals.elements.map((name) => globalElement(schema, name)) : [rootNamed(schema, root)];
  return writer.write(roots);
}

/** Uses Mermaid's `#code;` escape for any character that could end a member, start a method or be read as markup. */
const escaped = (text: string): string =>
  text.replace(/[^\p{L}\p{N} _.,:/@=?!+-]/gu, (character) => `#${character.codePointAt(0)};`);

function multiplicityOf({ min, max }: Occurrence): string {
  if (min === max) return min === 1 ? '' : `"${min}" `;
  return `"${min}..${max ?? '*'}" `;
}

const isOnce = ({ min, max }: Occurrence): boolean => min === 1 && max === 1;

class MermaidWriter {
  private readonly schema: Schema;
  private readonly boxes: Box[] = [];
  private readonly known = new Map<string, Box>();
  private readonly ids = new Set(RESERVED);
  private readonly relations: string[] = [];
  /** Boxes still to fill in. A queue replaces recursion, because a long chain of elements could overflow the stack. */
  private readonly pending: (() => void)[] = [];

  constructor(schema: Schema) {
    this.schema = schema;
  }

  write(roots: Element[]): string {
    for (const root of roots) this.element(root);
    for (const fill of this.pending) fill();
    const classes = this.boxes.flatMap(({ id, label, stereotype, members }) => {
      const head = `class ${id}${label === id ? '' : `["${label}"]`}`;
      const body = [...(stereotype ? [`<<${stereotype}>>`] : []), ...members];
      return body.length === 0 ? [head] : [`${head} {`, ...body.map((line) => `  ${line}`), '}'];
    });
    return `${['classDiagram', ...classes, ...this.relations].join('\n  ')}\n`;
  }

  private box(name: string, stereotype?: string): Box {
    const stem = name.replace(/[^A-Za-z0-9_]/g, '_');
    let id = stem;
    for (let suffix = 2; this.ids.has(id); suffix++) id = `${stem}_${suffix}`;
    this.ids.add(id);
    const box = { id, label: name, stereotype, members: [] };
    this.boxes.push(box);
    return box;
  }

  private shared(key: string, name: string, fill: (box: Box) => void): Box {
    const known = this.known.get(key);
    if (known) return known;
    const box = this.box(name);
    this.known.set(key, box);
    this.pending.push(() => fill(box));
    return box;
  }

  private element(element: Element): Box {
    return this.shared(identityOf(element), localPart(element.name), (box) => {
      const type = complexTypeOf(this.schema, element);
      if (element.type === xsdTypeKey('anyType')) box.stereotype = STEREOTYPES.anyContent;
      else if (type?.name !== undefined && !this.schema.isDtd) this.inherit(box, this.namedType(type.name, type).id);
      else if (type) this.fill(box, type);
      else if (element.type !== undefined) this.inherit(box, TEXT_CLASS);
    });
  }

  private namedType(name: string, type: ComplexType): Box {
    return this.shared(typeKey(name), localPart(name), (box) => {
      box.stereotype = STEREOTYPES.abstract;
      this.fill(box, type);
    });
  }

  private inherit(box: Box, parent: string): void {
    this.relations.push(`${parent} <|-- ${box.id}`);
  }

  private fill(box: Box, { content, particle, attributes = [] }: ComplexType): void {
    box.members = attributes.map((attribute) => this.member(box, attribute));
    if (this.schema.isDtd && particle?.kind === 'any') {
      box.stereotype = STEREOTYPES.anyContent;
      return;
    }
    if (content === 'simple' || content === 'mixed') this.inherit(box, TEXT_CLASS);
    if (!particle) return;
    const isGroup = 'particles' in particle;
    if (isGroup && content === 'mixed' && particle.kind === 'choice' && particle.min === 0 && particle.max === null) {
      for (const inner of particle.particles) this.part(box, { ...inner, min: 0, max: null });
    } else if (isGroup && particle.kind !== 'sequence' && isOnce(particle) && !box.stereotype) {
      box.stereotype = STEREOTYPES.connectors[particle.kind];
      for (const inner of particle.particles) this.part(box, inner, particle.kind);
    } else this.part(box, particle);
  }

  private part(whole: Box, particle: Particle, connector: Connector = 'sequence'): void {
    if (particle.max === 0) return;
    const link = (part: Box, bounds: Occurrence = particle, owner = whole): void => {
      this.relations.push(`${owner.id} *-- ${multiplicityOf(bounds)}${part.id}`);
    };
    const group = (kind: Connector): Box => {
      const box = this.box(`${whole.id}_${STEREOTYPES.connectors[kind]}`, STEREOTYPES.groups[kind]);
      box.label = box.id;
      link(box);
      return box;
    };
    if (particle.kind === 'any') {
      link(this.shared('wildcard', 'any_element', (box) => Object.assign(box, { stereotype: 'wildcard' })));
    } else if ('particles' in particle) {
      const { kind, particles } = particle;
      if (particles.length === 1 && isOnce(particles[0])) {
        this.part(whole, { ...particles[0], min: particle.min, max: particle.max }, connector);
      } else if (particles.length > 0) {
        const owner = kind === connector && isOnce(particle) ? whole : group(kind);
        for (const inner of particles) this.part(owner, inner, kind);
      }
    } else {
      const elements = elementsAt(this.schema, particle);
      const owner = elements.length > 1 ? group('choice') : whole;
      for (const element of elements) link(this.element(element), owner === whole ? particle : ONCE, owner);
    }
  }

  private member(owner: Box, { name, type, required, value }: AttributeUse): string {
    const written = namespacePart(name) === XML_NAMESPACE ? `xml:${localPart(name)}` : localPart(name);
    const head = `+${this.attributeType(`${owner.label}_${localPart(name)}`, type)} ${written}`;
    if (value) return `${head} = "${escaped(value.text)}"${value.fixed ? ' readOnly' : ''}`;
    return required ? head : `${head} [0..1]`;
  }

  /**
   * The type name to show for an attribute. An enumeration gets a class of its own, and an anonymous type takes the
   * name of its nearest named base.
   */
  private attributeType(nameIfAnonymous: string, key: string): string {
    if (/^type:#\D/.test(key)) return key.slice(typeKey('#').length);
    const type = this.schema.definition(key);
    const literals = type.kind === 'simple' ? type.facets?.enumeration : undefined;
    if (literals) {
      return this.shared(key, localPart(type.name ?? nameIfAnonymous), (box) => {
        box.stereotype = STEREOTYPES.enumeration;
        box.members = literals.map(({ text }) => escaped(text) || '""');
      }).id;
    }
    return type.name === undefined ? this.attributeType(nameIfAnonymous, type.base as string) : localPart(type.name);
  }
}
