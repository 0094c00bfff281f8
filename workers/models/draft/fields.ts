// Decides which fields a shape gets, before they have their final names.
//
// Whatever an element was when it first appeared, it stays. If later documents repeat it or give it attributes, that
// adds fields, and takes none away.

import { spend } from '../../budget/task-budget.ts';
import { localPart } from '../../nodes/expanded-names.ts';
import { XML_NAMESPACE } from '../../xml/namespaces.ts';
import { type ElementPart, earliestOf, type Kind, type Part, type Shape, type ValueType } from './outline/outline.ts';
import { type Age, ALWAYS, earlier, later, NEVER } from './survey/survey.ts';
import { camelCase, capitalised, listName, namesListOf } from './words.ts';

export interface Step {
  name: string;
  isAttribute: boolean;
}

export interface DraftField {
  /** The name that it gets unless an older field has it. */
  wanted: string;
  /** The way down from the object. It is empty for the object's own content. */
  steps: Step[];
  type: ValueType | Shape;
  isList: boolean;
  isRequired: boolean;
  since: Age;
  documentation: string | undefined;
}

/** The element that a field's way passes through, if any. */
type Base = Pick<DraftField, 'wanted' | 'steps' | 'isRequired' | 'since'>;
const OBJECT: Base = { wanted: '', steps: [], isRequired: true, since: ALWAYS };

export const isShape = (type: DraftField['type'] | Kind): type is Shape =>
  typeof type === 'object' && 'children' in type;

/** The elements inside prose are read through its Markup, unless it is listed: then they are where a reader starts. */
export function fieldsOf(shape: Shape, listedSince: Age): DraftField[] {
  const own = (wanted: string, type: ValueType, since: Age): DraftField[] =>
    since === NEVER
      ? []
      : [{ ...OBJECT, wanted, type, since, isList: false, isRequired: false, documentation: undefined }];
  const { textSince, childrenSince, attributes, children } = shape;
  const inside = { ...OBJECT, since: childrenSince < textSince ? childrenSince : later(childrenSince, listedSince) };
  // A type needs a field, so one that starts with nothing in it starts with its empty text.
  const startsEmpty = shape.since < earlier(earlier(textSince, childrenSince), earliestOf(attributes));
  return [
    ...own('value', shape.value, startsEmpty ? shape.since : textSince < childrenSince ? textSince : NEVER),
    ...own('content', 'Markup', shape.isOpen ? childrenSince : later(textSince, childrenSince)),
    ...attributes.map((attribute) => fieldFor(OBJECT, attribute, true)),
    ...(inside.since === NEVER ? [] : children.flatMap((child) => elementFields(inside, child))),
  ];
}

/** `price` and `currency` give `priceCurrency`, but `link` and `linkType` need not stutter. */
function joined(outer: string, inner: string): string {
  const isRepeated = inner.startsWith(outer) && /^[A-Z]/.test(inner.slice(outer.length));
  return outer === '' || isRepeated ? inner : outer + capitalised(inner);
}

function fieldFor(base: Base, part: Part, isAttribute: boolean): DraftField {
  spend(32);
  const name = part.name === `{${XML_NAMESPACE}}id` ? 'xmlId' : camelCase(localPart(part.name));
  return {
    wanted: joined(base.wanted, name),
    steps: [...base.steps, { name: part.name, isAttribute }],
    type: part.value,
    isList: false,
    isRequired: base.isRequired && part.isRequired,
    since: later(base.since, part.since),
    documentation: part.documentation,
  };
}

function elementFields(base: Base, element: ElementPart): DraftField[] {
  const field = fieldFor(base, element, false);
  const since = later(field.since, element.repeatsSince);
  const list = since === NEVER ? [] : listFields({ ...field, wanted: listName(field.wanted), since }, element);
  return element.repeatsSince <= element.since ? list : [...list, ...singleFields(field, element)];
}

/** Whether it had children or attributes before it had any text. */
export function isObject({ childrenSince, attributes, textSince }: ElementPart): boolean {
  return earlier(childrenSince, earliestOf(attributes)) < textSince;
}

const textTypeOf = ({ childrenSince, value }: ElementPart): ValueType => (childrenSince === NEVER ? value : 'Markup');

function singleFields(field: DraftField, element: ElementPart): DraftField[] {
  const attributes = (): DraftField[] => element.attributes.map((attribute) => fieldFor(field, attribute, true));
  // An amount with a currency is two fields rather than an object, so that it sorts and adds up like any number.
  if (!isObject(element)) return [{ ...field, type: textTypeOf(element) }, ...attributes()];
  const shape = element.shape();
  const item = field.steps.length === 1 ? wrappedItem(element, shape) : undefined;
  if (!item) return [{ ...field, type: shape }];
  const inner = fieldFor(field, item, false);
  return [
    ...listFields({ ...field, steps: inner.steps, documentation: field.documentation ?? inner.documentation }, item),
    ...attributes(),
    ...shape.children.flatMap((child) => (child === item ? [] : elementFields(field, child))),
  ];
}

/** The `dependency` of `dependencies`. Such a wrapper needs no type of its own. */
function wrappedItem(wrapper: ElementPart, { children }: Shape): ElementPart | undefined {
  const item = children.find(({ name }) => namesListOf(localPart(wrapper.name), localPart(name)));
  const others = children.filter((child) => child !== item);
  return item && item.since < earliestOf(others) && item.since <= wrapper.since ? item : undefined;
}

function listFields(field: DraftField, element: ElementPart): DraftField[] {
  const { wanted, since } = field;
  const list = { ...field, isList: true };
  const attributesSince = earliestOf(element.attributes);
  if (isObject(element) || attributesSince <= later(element.since, since)) return [{ ...list, type: element.shape() }];
  const texts = { ...list, type: textTypeOf(element) };
  if (attributesSince === NEVER) return [texts];
  return [texts, { ...list, wanted: `${wanted}WithAttributes`, since: attributesSince, type: element.shape() }];
}
