// Writes a DTD from the classes of a UML class diagram.

import type { ByteBudget } from '../../budget/byte-budget.ts';
import { isQualifiedName } from '../../xml/characters.ts';
import { attributeOf } from './attribute-lists.ts';
import {
  anyOrder,
  checkDeterministic,
  choice,
  type Model,
  named,
  namesIn,
  notationOf,
  repeated,
  sequence,
} from './content-models.ts';
import { type Line, readDiagram, refuse, type UmlClass } from './diagram-reader.ts';
import { type Connector, STEREOTYPES, TEXT_CLASS } from './notation.ts';

const MAX_NESTING = 100;
const MAX_LINEAGE = 1000;
const { connectors, groups, ...OTHERS } = STEREOTYPES;
const KNOWN: string[] = [connectors, groups, OTHERS].flatMap(Object.values);

/** Normalises a stereotype, so that `<<any order>>` and `<<AnyOrder>>` are the same. */
const normalisedStereotype = (stereotype: string): string => stereotype.toLowerCase().replace(/[\s_-]/g, '');

const has = ({ stereotypes }: UmlClass, wanted: string): boolean =>
  stereotypes.some(({ text }) => normalisedStereotype(text) === normalisedStereotype(wanted));
const connectorOf = (owner: UmlClass, table: Record<Connector, string>): Connector | undefined =>
  (Object.keys(table) as Connector[]).find((connector) => has(owner, table[connector]));
const isText = ({ id }: UmlClass): boolean => id === TEXT_CLASS;
const isElement = (owner: UmlClass): boolean =>
  !isText(owner) && !connectorOf(owner, groups) && !has(owner, OTHERS.abstract) && !has(owner, OTHERS.enumeration);

export function dtdFromClassDiagram(diagram: string, budget: ByteBudget): string {
  const classes = readDiagram(diagram);
  const writer = new DtdWriter(classes);
  const elements = classes.filter(isElement);
  if (elements.length === 0) refuse({ text: '', number: 1 }, 'the diagram has no class that could be an element');
  return elements.map((element) => budget.text(writer.declarationsOf(element))).join('');
}

function checkClass(owner: UmlClass): void {
  const { id, stereotypes, members, parts, parents } = owner;
  for (const line of stereotypes) {
    if (!KNOWN.some((known) => normalisedStereotype(known) === normalisedStereotype(line.text)))
      refuse(line, `a DTD has nothing for <<${line.text}>>; the stereotypes are: ${KNOWN.join(', ')}`);
  }
  const kinds = stereotypes.filter(({ text }) => normalisedStereotype(text) !== OTHERS.abstract);
  if (new Set(kinds.map(({ text }) => normalisedStereotype(text))).size > 1)
    refuse(kinds[1], `${id} has stereotypes that contradict`);
  const relation = parts[0]?.line ?? parents[0]?.line;
  if (isText(owner) && (relation ?? members[0]))
    refuse(
      relation ?? members[0],
      'text stands for character data; for an element of that name, give a class the label "text"',
    );
  if (has(owner, OTHERS.enumeration) && relation) refuse(relation, `the enumeration ${id} can only have values`);
  if (connectorOf(owner, groups) && (members[0] ?? parents[0]))
    refuse(members[0] ?? parents[0].line, `the group ${id} is no element, so it can only have parts`);
}

class DtdWriter {
  private readonly enumerations = new Map<string, Line[]>();
  /** For each class, the classes that it inherits from, the most general first, and then itself. */
  private readonly lineages = new Map<UmlClass, UmlClass[]>();
  /** For each class, the elements that may appear in its place: itself and its subclasses, where those are elements. */
  private readonly instances = new Map<UmlClass, UmlClass[]>();
  private readonly declared = new Set<string>();

  constructor(classes: UmlClass[]) {
    for (const owner of classes) {
      checkClass(owner);
      if (has(owner, OTHERS.enumeration)) this.enumerations.set(owner.id, owner.members);
      for (const general of this.lineageOf(owner, [])) {
        if (isElement(owner) && !this.instances.get(general)?.push(owner)) this.instances.set(general, [owner]);
      }
    }
  }

  declarationsOf(element: UmlClass): string {
    const { name, line } = element;
    if (!isQualifiedName(name)) refuse(line, `${JSON.stringify(name)} is not an XML name`);
    if (this.declared.has(name)) refuse(line, `a DTD can declare the element ${name} only once`);
    this.declared.add(name);
    const lineage = this.lineageOf(element, []);
    return `<!ELEMENT ${name} ${this.contentOf(element, lineage)}>\n${this.attributesOf(name, lineage)}`;
  }

  private lineageOf(owner: UmlClass, heirs: UmlClass[]): UmlClass[] {
    const lineage = this.lineages.get(owner) ?? [
      ...new Set(
        owner.parents.flatMap(({ parent, line }) => {
          if (parent === owner || heirs.includes(parent)) refuse(line, `${parent.id} inherits from itself`);
          if (heirs.length > MAX_NESTING) refuse(line, `inheritance goes more than ${MAX_NESTING} deep`);
          if (connectorOf(parent, groups) || has(parent, OTHERS.enumeration))
            refuse(line, `${parent.id} cannot be inherited`);
          return this.lineageOf(parent, [...heirs, owner]);
        }),
      ),
      owner,
    ];
    if (lineage.length > MAX_LINEAGE) refuse(owner.line, `${owner.id} inherits from ${MAX_LINEAGE} classes or more`);
    this.lineages.set(owner, lineage);
    return lineage;
  }

  private contentOf(element: UmlClass, lineage: UmlClass[]): string {
    const wholes = lineage.filter(({ parts }) => parts.length > 0);
    const parts = wholes.flatMap((whole) => whole.parts);
    if (lineage.some((owner) => has(owner, OTHERS.anyContent)))
      return parts.length > 0 ? refuse(parts[0].line, `${element.id} takes any content, so it has no parts`) : 'ANY';
    if (lineage.some(isText)) {
      const names = parts.flatMap(({ part, min, max, line }) => {
        const model = this.modelOfPart(part, line, []);
        const isPlainChoice = !model.mark && ('name' in model || (model.connector === ' | ' && model.depth === 1));
        if (min === 0 && max === null && isPlainChoice) return namesIn(model);
        return refuse(line, `${element.id} holds text, so a DTD cannot count or order its parts; make each "*"`);
      });
      return names.length > 0 ? `(${['#PCDATA', ...new Set(names)].join(' | ')})*` : '(#PCDATA)';
    }
    if (parts.length === 0) return 'EMPTY';
    const model = sequence(
      wholes.map((whole) => this.modelOfWhole(whole, [])),
      element.line,
    );
    checkDeterministic(model, element.name);
    return notationOf(model);
  }

  private modelOfWhole(whole: UmlClass, openGroups: UmlClass[]): Model {
    const connector = connectorOf(whole, groups) ?? connectorOf(whole, connectors) ?? 'sequence';
    const line = whole.stereotypes[0] ?? whole.line;
    if (whole.parts.length === 0) refuse(line, `the group ${whole.id} has no parts`);
    const parts = whole.parts.map((part) => ({ ...part, model: this.modelOfPart(part.part, part.line, openGroups) }));
    if (connector === 'all') return anyOrder(parts, line);
    const items = parts.map((part) => repeated(part.model, part, part.line));
    return connector === 'choice' ? choice(items, line) : sequence(items, line);
  }

  private modelOfPart(part: UmlClass, line: Line, openGroups: UmlClass[]): Model {
    if (connectorOf(part, groups)) {
      if (openGroups.includes(part)) refuse(line, `the group ${part.id} holds itself`);
      if (openGroups.length > MAX_NESTING) refuse(line, `groups are nested more than ${MAX_NESTING} deep`);
      return this.modelOfWhole(part, [...openGroups, part]);
    }
    if (isText(part)) refuse(line, 'text is no part; a class holds text by inheriting it, as in text <|-- title');
    const elements = this.instances.get(part) ?? refuse(line, `no element can stand for ${part.id}`);
    return choice(
      elements.map(({ name }) => named(name, line)),
      line,
    );
  }

  private attributesOf(element: string, lineage: UmlClass[]): string {
    const attributes = new Map<string, ReturnType<typeof attributeOf>>();
    for (const { members } of lineage) {
      const own = new Set<string>();
      for (const line of members) {
        const attribute = attributeOf(line, (type) => this.enumerations.get(type));
        if (own.has(attribute.name)) refuse(line, `${element} has the attribute ${attribute.name} twice`);
        own.add(attribute.name);
        attributes.delete(attribute.name);
        if (attribute.isId && [...attributes.values()].some(({ isId }) => isId))
          refuse(line, `${element} has a second ID`);
        attributes.set(attribute.name, attribute);
      }
    }
    const definitions = Array.from(attributes.values(), ({ definition }) => definition);
    return definitions.length > 0 ? `<!ATTLIST ${element} ${definitions.join('\n  ')}>\n` : '';
  }
}
