// Checks which elements and attributes a schema file has, and where:
// https://www.w3.org/TR/xmlschema-1/#normative-schemaSchema

import { oneOf } from '../../datatypes/value.ts';
import { namespacePart } from '../../nodes/expanded-names.ts';
import { isNcName } from '../../xml/characters.ts';
import { XSD_NAMESPACE } from '../components.ts';
import { FACET_TAGS } from '../simple-types/facets.ts';
import type { SourceElement } from './source.ts';

interface Rule {
  attributes: string[];
  required: string[];
  slots: { tags: string[]; isRequired: boolean; repeats: boolean }[];
}

/**
 * In `attributes`, `!` marks a required one. `content` is a sequence of `|` choices, each optionally with `?`, `*` or
 * `+`.
 */
function rule(attributes: string, content = '', annotation = 'annotation?'): Rule {
  const names = attributes.split(' ').filter(Boolean);
  return {
    attributes: [...names.map((name) => name.replace('!', '')), 'id'],
    required: names.filter((name) => name.endsWith('!')).map((name) => name.slice(0, -1)),
    slots: [annotation, ...content.split(' ')].filter(Boolean).map((slot) => ({
      tags: slot.replace(/[?*+]$/, '').split('|'),
      isRequired: !/[?*]$/.test(slot),
      repeats: /[*+]$/.test(slot),
    })),
  };
}

const OCCURS = 'minOccurs maxOccurs';
const ATTRIBUTES = 'attribute|attributeGroup* anyAttribute?';
const FACETS = `simpleType? ${FACET_TAGS.join('|')}*`;
const MODEL = `group|all|choice|sequence? ${ATTRIBUTES}`;
const COMPLEX_TYPE = `simpleContent|complexContent|${MODEL}`;
const ELEMENT = 'simpleType|complexType? unique|key|keyref*';
const PARTICLES = 'element|group|choice|sequence|any*';
const REDEFINABLE = 'annotation|simpleType|complexType|group|attributeGroup';

/**
 * The rule for each element. Keys are tried in this order: `parent/tag`, then `global tag` or `ref tag`, then `tag`.
 */
const RULES = new Map<string, Rule>(
  Object.entries({
    schema: rule(
      'targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault',
      `include|import|redefine|annotation* ${REDEFINABLE}|element|attribute|notation*`,
      '',
    ),
    annotation: rule('', 'appinfo|documentation*', ''),
    appinfo: rule('source'),
    documentation: rule('source'),
    include: rule('schemaLocation!'),
    import: rule('namespace schemaLocation'),
    redefine: rule('schemaLocation!', `${REDEFINABLE}*`, ''),
    notation: rule('name! public system'),
    'global element': rule('name! type substitutionGroup default fixed nillable abstract block final', ELEMENT),
    'ref element': rule(`ref ${OCCURS}`),
    element: rule(`name! type default fixed nillable block form ${OCCURS}`, ELEMENT),
    'global attribute': rule('name! type default fixed', 'simpleType?'),
    'ref attribute': rule('ref use default fixed'),
    attribute: rule('name! type use default fixed form', 'simpleType?'),
    'global complexType': rule('name! mixed abstract block final', COMPLEX_TYPE),
    complexType: rule('mixed', COMPLEX_TYPE),
    simpleContent: rule('', 'restriction|extension'),
    complexContent: rule('mixed', 'restriction|extension'),
    'simpleContent/restriction': rule('base!', `${FACETS} ${ATTRIBUTES}`),
    'simpleContent/extension': rule('base!', ATTRIBUTES),
    'complexContent/restriction': rule('base!', MODEL),
    'complexContent/extension': rule('base!', MODEL),
    'global group': rule('name!', 'all|choice|sequence'),
    group: rule(`ref! ${OCCURS}`),
    'group/all': rule('', 'element*'),
    'group/choice': rule('', PARTICLES),
    'group/sequence': rule('', PARTICLES),
    all: rule(OCCURS, 'element*'),
    choice: rule(OCCURS, PARTICLES),
    sequence: rule(OCCURS, PARTICLES),
    any: rule(`namespace processContents ${OCCURS}`),
    anyAttribute: rule('namespace processContents'),
    'global attributeGroup': rule('name!', ATTRIBUTES),
    attributeGroup: rule('ref!'),
    'global simpleType': rule('name! final', 'restriction|list|union'),
    simpleType: rule('', 'restriction|list|union'),
    restriction: rule('base', FACETS),
    list: rule('itemType', 'simpleType?'),
    union: rule('memberTypes', 'simpleType*'),
    ...Object.fromEntries(FACET_TAGS.map((tag) => [tag, rule('value! fixed')])),
    pattern: rule('value!'),
    enumeration: rule('value!'),
    unique: rule('name!', 'selector field+'),
    key: rule('name!', 'selector field+'),
    keyref: rule('name! refer!', 'selector field+'),
    selector: rule('xpath!'),
    field: rule('xpath!'),
  }),
);

const BOOLEAN = ['true', 'false', '1', '0'];
const FORM = ['qualified', 'unqualified'];
const CHOICES: Record<string, string[]> = {
  mixed: BOOLEAN,
  abstract: BOOLEAN,
  nillable: BOOLEAN,
  form: FORM,
  elementFormDefault: FORM,
  attributeFormDefault: FORM,
  use: ['optional', 'required', 'prohibited'],
  processContents: ['strict', 'lax', 'skip'],
};
const DERIVATIONS = ['extension', 'restriction'];
const METHODS: Record<string, string[]> = {
  'schema blockDefault': [...DERIVATIONS, 'substitution'],
  'schema finalDefault': [...DERIVATIONS, 'list', 'union'],
  'element block': [...DERIVATIONS, 'substitution'],
  'element final': DERIVATIONS,
  'complexType block': DERIVATIONS,
  'complexType final': DERIVATIONS,
  'simpleType final': ['restriction', 'list', 'union'],
};
export const COUNT = /^(?:\+?\d+|-0+)$/;

export function checkGrammar(root: SourceElement): void {
  checkElement(root, new Set());
}

function checkElement(element: SourceElement, ids: Set<string>): void {
  const { tag, parent } = element;
  const variant = element.isGlobal ? 'global' : element.attributes.has('ref') ? 'ref' : '';
  const found = (RULES.get(`${parent?.tag}/${tag}`) ?? RULES.get(`${variant} ${tag}`) ?? RULES.get(tag)) as Rule;
  for (const [name, value] of element.attributes) {
    const namespace = namespacePart(name);
    if (namespace !== '' && namespace !== XSD_NAMESPACE) continue;
    if (!found.attributes.includes(name)) {
      element.fail(`${element.written} cannot have the attribute ${name} here; expected ${oneOf(found.attributes)}`);
    }
    const expected = expectedValue(tag, name, value);
    if (expected) element.fail(`${name}="${value}" is not valid; expected ${expected}`);
    if (name === 'id' && ids.size === ids.add(value).size) element.fail(`the id '${value}' is used twice`);
  }
  const absent = found.required.find((name) => !element.attributes.has(name));
  if (absent) element.fail(`${element.written} needs the attribute ${absent}`);
  checkContent(element, found);
  for (const child of element.content) checkElement(child, ids);
}

/** If an attribute's value is not valid, a description of what was expected. */
function expectedValue(tag: string, name: string, value: string): string | undefined {
  if (name === 'name' || name === 'id') return isNcName(value) ? undefined : 'a name without a colon';
  if (name === 'minOccurs') return COUNT.test(value) ? undefined : 'a count';
  if (name === 'maxOccurs') return COUNT.test(value) || value === 'unbounded' ? undefined : 'a count or unbounded';
  if (name === 'targetNamespace') return value ? undefined : 'a namespace, or no such attribute';
  const choices = name === 'fixed' && FACET_TAGS.includes(tag) ? BOOLEAN : CHOICES[name];
  if (choices) return choices.includes(value.trim()) ? undefined : oneOf(choices);
  const methods = METHODS[`${tag} ${name}`];
  if (!methods || value === '#all' || value === '') return undefined;
  return value.split(' ').every((word) => methods.includes(word))
    ? undefined
    : `#all, or some of ${methods.join(', ')}`;
}

function checkContent(element: SourceElement, { slots }: Rule): void {
  let at = 0;
  let isFilled = false;
  const openSlots = (): Rule['slots'] => {
    const rest = slots.slice(isFilled && !slots[at].repeats ? at + 1 : at);
    const required = rest.findIndex((slot) => slot.isRequired && !(isFilled && slot === slots[at]));
    return required < 0 ? rest : rest.slice(0, required + 1);
  };
  let isClosed = false;
  for (const child of element.content) {
    const open: Rule['slots'] = isClosed ? [] : openSlots();
    const slot = open.find(({ tags }) => tags.includes(child.tag));
    if (!slot) {
      const expected = open.length > 0 ? oneOf([...new Set(open.flatMap(({ tags }) => tags))]) : 'nothing more';
      child.fail(`${child.written} is not allowed at this point in ${element.written}; expected ${expected}`);
    }
    at = slots.indexOf(slot as Rule['slots'][number]);
    isFilled = true;
    isClosed = child.tag === 'simpleContent' || child.tag === 'complexContent';
  }
  const missing = slots.slice(isFilled ? at + 1 : at).find(({ isRequired }) => isRequired);
  if (missing) element.fail(`${element.written} needs ${oneOf(missing.tags)}`);
}
