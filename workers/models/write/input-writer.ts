// Writes an input object to a working copy, field by field. `field` parameters name a place in the input, such as
// `set.lines[0].price`. A value that the document has already is left as it is written there.

import { spend } from '../../budget/task-budget.ts';
import type { FragmentParser } from '../../edit/fragments.ts';
import { Kind } from '../../nodes/node-table.ts';
import { stringValue } from '../../query/items/atomise.ts';
import { NodeItem } from '../../query/items/sequence.ts';
import { TreeReader } from '../../schema/tree.ts';
import type { XmlVersion } from '../../xml/xml-version.ts';
import type { CompiledField, CompiledType } from '../compiled-model.ts';
import { type Step, wayOf } from '../format/ways.ts';
import { type ObjectInput, unwritable } from '../format/writes.ts';
import { checkCharacters, meaningOf, textOfInput } from './input-values.ts';
import { textOfMarkup, writeMarkup } from './markup-input.ts';
import { isNil, makeNil, needsNil } from './nil.ts';
import { follow, type NodeMaker, type Route } from './node-maker.ts';
import type { WorkingElement } from './working-copy.ts';

/** A writable field of one object. */
interface Slot extends Route {
  object: WorkingElement;
  compiled: CompiledField;
  field: string;
}

interface MarkupInput {
  text?: string;
  xml?: string;
}

export class InputWriter {
  private readonly maker: NodeMaker;
  private readonly version: XmlVersion;
  private readonly parser: () => FragmentParser;

  constructor(maker: NodeMaker, version: XmlVersion, parser: () => FragmentParser) {
    this.maker = maker;
    this.version = version;
    this.parser = parser;
  }

  /** In a patch, an inner object with nothing but nulls only removes. In a new object it stands for an empty element. */
  writeObject(type: CompiledType, object: WorkingElement, input: ObjectInput, field: string, isPatch = false): void {
    object.input ??= { type: type.declared, field };
    const slots = slotsOf(type, object, field);
    const valueFor = ({ compiled: { declared } }: Slot): unknown =>
      Object.hasOwn(input, declared.name) ? input[declared.name] : undefined;
    for (const slot of slots) {
      const value = valueFor(slot);
      if (value === undefined || value === null) continue;
      if (slot.compiled.declared.isList) this.replaceItems(slot, value as unknown[]);
      else if (slot.compiled.declared.kind === 'object') this.writeInner(slot, value as ObjectInput, isPatch);
      else this.writeValue(slot, value);
    }
    // Removals come last, so that one which would take a new value with it is noticed, whatever the order of fields.
    for (const slot of slots) {
      const { isRequired, isList } = slot.compiled.declared;
      const isCleared = valueFor(slot) === null && object.node !== undefined;
      if (isRequired && !isList && isCleared)
        throw unwritable(slot.field, 'the model requires it, so it cannot be null');
      if (isRequired && !isList && object.node === undefined && !this.isPresent(slot))
        throw unwritable(slot.field, `the model requires it of a new ${type.declared.name}`);
      if (isCleared) this.clear(slot);
      else if (object.node === undefined && !isList) this.supplyNil(slot);
    }
  }

  /** Appends to the list in one of the object's fields. */
  addItems(compiled: CompiledField, object: WorkingElement, items: unknown[], field: string): void {
    const own = slotsOf(compiled.owner, object, '').find((slot) => slot.compiled === compiled) as Slot;
    const slot = { ...own, field };
    let last = follow(object, slot.steps).at(-1);
    if (!last && items.length > 0 && this.isAttribute(slot)) {
      if (this.attributeHolder(slot)) throw unwritable(field, ONE_VALUE_ONLY);
      this.replaceItems(slot, items);
    } else for (const [index, item] of items.entries()) last = this.makeItem(slot, item, index, last);
  }

  private writeInner(slot: Slot, input: ObjectInput, isPatch: boolean): void {
    const { object, steps, compiled, field } = slot;
    const onlyRemoves = isPatch && Object.keys(input).length > 0 && !hasValues(input);
    if (onlyRemoves && follow(object, steps).length === 0) return;
    this.writeObject(compiled.target, this.maker.reach(object, slot, steps.length, field), input, field, isPatch);
  }

  private writeValue(slot: Slot, value: unknown): void {
    const { object, steps, compiled, field } = slot;
    if (!this.isAttribute(slot)) {
      this.fill(this.maker.reach(object, slot, steps.length, field), compiled, value, field);
      return;
    }
    const step = steps[steps.length - 1];
    const holder = this.attributeHolder(slot) ?? this.maker.reach(object, slot, steps.length - 1, field);
    const { xml } = value as MarkupInput;
    const text =
      xml === undefined
        ? this.textOf(compiled, value, field)
        : textOfMarkup(this.parser(), this.checked(xml, field), field);
    if (storedMeaning(holder, holder.attribute(step)?.node, compiled) !== meaningOf(compiled, text))
      this.maker.putAttribute(holder, step, text, field);
  }

  private fill(element: WorkingElement, compiled: CompiledField, value: unknown, field: string): void {
    if (!element.parent) throw unwritable(field, 'it is a whole document, which putDocument replaces');
    const { xml } = value as MarkupInput;
    if (xml !== undefined) writeMarkup(this.maker, this.parser(), element, this.checked(xml, field), field);
    else {
      const text = this.textOf(compiled, value, field);
      if (isNil(element) || storedMeaning(element, element.node, compiled) !== meaningOf(compiled, text))
        element.setContent({ kind: 'text', value: text, field });
    }
  }

  private clear(slot: Slot): void {
    const { object, steps, compiled, field } = slot;
    if (compiled.declared.isList) this.replaceItems(slot, []);
    else if (steps.length > 0) this.removeFirst(slot);
    else if (compiled.declared.kind === 'object')
      throw unwritable(field, 'it is the object itself, so it cannot be null');
    else if (storedText(object, object.node) !== '') object.setContent({ kind: 'text', value: '', field });
  }

  /** Gives a new object the nil element that its schema asks for, where a field has no value. */
  private supplyNil(slot: Slot): void {
    const { object, steps, field } = slot;
    const { maker } = this;
    const [parent] = follow(object, steps.slice(0, -1));
    if (!parent || !maker.vocabulary.schema || this.isPresent(slot)) return;
    const { name, isAttribute } = maker.vocabulary.nameFor(parent, steps[steps.length - 1]);
    if (!isAttribute && needsNil(maker.vocabulary, parent, name))
      makeNil(maker, maker.makeChild(parent, slot, steps.length - 1, field), field);
  }

  private removeFirst(slot: Slot): void {
    const [element] = follow(slot.object, slot.steps);
    if (element && needsNil(this.maker.vocabulary, element.parent as WorkingElement, element.name, element))
      makeNil(this.maker, element, slot.field);
    else if (element) this.removeElement(slot, element);
    else this.attributeHolder(slot)?.removeAttribute(slot.steps[slot.steps.length - 1], slot.field);
  }

  /** An element on the way that is left empty goes too, if the schema forbids it to be, or if it held one item of a list. */
  private removeElement({ object, steps, compiled, field }: Slot, element: WorkingElement): void {
    const { vocabulary } = this.maker;
    element.remove(field);
    for (let [inner, depth] = [element, steps.length - 2]; depth >= 0; depth--) {
      const outer = inner.parent as WorkingElement;
      if (outer === object || !isEmptied(outer, steps[depth])) return;
      const wrapsItem = compiled.declared.isList && !vocabulary.mayRepeat(inner) && vocabulary.mayRepeat(outer);
      if (!wrapsItem && vocabulary.typeOf(outer)?.model.start.isFinal !== false) return;
      outer.remove(field);
      inner = outer;
    }
  }

  /**
   * Objects are all made anew. Of a list of values, those that stay keep their elements, and so their attributes. The
   * other elements take the new values that fall between the same neighbours.
   */
  private replaceItems(slot: Slot, items: unknown[]): void {
    const { object, steps, compiled, field } = slot;
    const old = follow(object, steps);
    if (old.length === 0 && this.isAttribute(slot)) {
      if (items.length > 1) throw unwritable(field, ONE_VALUE_ONLY);
      if (items.length === 0) this.removeFirst(slot);
      else this.writeValue(slot, items[0]);
      return;
    }
    const isOfObjects = compiled.declared.kind === 'object';
    const heirs = isOfObjects ? [] : this.heirsOf(old, compiled, items);
    let last = isOfObjects ? old.at(-1) : undefined;
    for (const [index, item] of items.entries()) {
      const heir = heirs[index];
      if (heir) this.fill(heir, compiled, item, `${field}[${index}]`);
      last = heir ?? this.makeItem(slot, item, index, last ?? old[0], last === undefined);
    }
    const kept = new Set(heirs);
    for (const element of old) if (!kept.has(element)) this.removeElement(slot, element);
  }

  /** For each value, the old element that is to hold it, if any. They are in their old order. */
  private heirsOf(old: WorkingElement[], compiled: CompiledField, items: unknown[]): (WorkingElement | undefined)[] {
    const places = new Map<unknown, number[]>();
    for (let index = old.length - 1; index >= 0; index--) {
      const meaning = storedMeaning(old[index], old[index].node, compiled);
      if (!places.get(meaning)?.push(index)) places.set(meaning, [index]);
    }
    let next = 0;
    const matches = items.map((item) => {
      const indexes = places.get(meaningOf(compiled, plainText(compiled, item))) ?? [];
      while ((indexes.at(-1) ?? next) < next) indexes.pop();
      const match = indexes.pop();
      if (match !== undefined) next = match + 1;
      return match;
    });
    const matched = new Set(matches);
    next = 0;
    return matches.map((match) => {
      if (match === undefined && matched.has(next)) return undefined;
      next = (match ?? next) + 1;
      return old[next - 1];
    });
  }

  /** Makes an item after its `neighbour`, or before it. On the way `author/name` it may be `author` that repeats. */
  private makeItem(
    slot: Slot,
    item: unknown,
    index: number,
    neighbour?: WorkingElement,
    isBefore = false,
  ): WorkingElement {
    const { maker } = this;
    const { object, steps, compiled } = slot;
    const field = `${slot.field}[${index}]`;
    let element: WorkingElement;
    if (neighbour) {
      const line = neighbour.lineage.slice(0, steps.length);
      const repeats = (one: WorkingElement, up: number): boolean =>
        steps[steps.length - 1 - up].position === undefined && maker.vocabulary.mayRepeat(one);
      const up = line.length > 1 ? Math.max(0, line.findIndex(repeats)) : 0;
      element = line[up].parent as WorkingElement;
      let place: number | undefined = element.children.lastIndexOf(line[up]) + (isBefore ? 0 : 1);
      for (let depth = steps.length - 1 - up; depth < steps.length; depth++, place = undefined)
        element = maker.makeChild(element, slot, depth, field, place);
    } else element = maker.makeChild(maker.reach(object, slot, steps.length - 1, field), slot, steps.length - 1, field);
    if (compiled.declared.kind === 'object') this.writeObject(compiled.target, element, item as ObjectInput, field);
    else this.fill(element, compiled, item, field);
    return element;
  }

  private isAttribute(slot: Slot): boolean {
    const { object, steps } = slot;
    const step = steps.at(-1);
    if (step?.kind !== 'either') return step?.kind === 'attribute';
    if (follow(object, steps).length > 0) return false;
    return object.attribute(step) !== undefined || this.maker.vocabulary.nameFor(object, step).isAttribute;
  }

  /** The first element that has the attribute at the end of the way. */
  private attributeHolder({ object, steps }: Slot): WorkingElement | undefined {
    const step = steps[steps.length - 1];
    if (step.kind === 'element') return undefined;
    return follow(object, steps.slice(0, -1)).find((element) => element.attribute(step));
  }

  /** An attribute with a default in the DTD counts, since the parser will supply it. */
  private isPresent(slot: Slot): boolean {
    const { object, steps } = slot;
    if (follow(object, steps).length > 0 || this.attributeHolder(slot)) return true;
    const { vocabulary } = this.maker;
    const name = steps[steps.length - 1].localName;
    return follow(object, steps.slice(0, -1)).some(
      (holder) => vocabulary.isDtd && vocabulary.typeOf(holder)?.attributes.get(name)?.value,
    );
  }

  private textOf(compiled: CompiledField, value: unknown, field: string): string {
    return this.checked(plainText(compiled, value), field);
  }

  private checked(text: string, field: string): string {
    return checkCharacters(text, this.version, field);
  }
}

const ONE_VALUE_ONLY = 'it is an attribute, which can hold only one value';

function slotsOf(type: CompiledType, object: WorkingElement, at: string): Slot[] {
  const siblings: Step[][] = [];
  spend(type.declared.fields.size);
  return type.allFields.flatMap((compiled) => {
    const steps = wayOf(type.model.model, compiled.declared);
    if (!steps) return [];
    siblings.push(steps);
    return { steps, siblings, object, compiled, field: `${at}.${compiled.declared.name}` };
  });
}

function plainText(compiled: CompiledField, value: unknown): string {
  if (compiled.declared.type !== 'Markup') return textOfInput(compiled, value);
  const { text, xml } = value as MarkupInput;
  return text ?? (xml as string);
}

const hasValues = (value: unknown): boolean =>
  typeof value !== 'object' || (value !== null && Object.values(value).some(hasValues));

const storedText = ({ copy }: WorkingElement, node: number | undefined): string | undefined =>
  node === undefined ? undefined : stringValue(new NodeItem(copy.segment, node));

function storedMeaning(element: WorkingElement, node: number | undefined, compiled: CompiledField): unknown {
  const text = storedText(element, node);
  return text === undefined ? undefined : meaningOf(compiled, text);
}

/** Whether an element has nothing left but white space, and the attributes that its step asks for. */
function isEmptied(element: WorkingElement, step: Step): boolean {
  const { node, copy, attributes } = element;
  if (node === undefined || element.children.findLast(({ isRemoved }) => !isRemoved)) return false;
  const { nodes } = copy.segment;
  const written = attributes.filter((one) => one.value !== null && (one.field || !nodes.isImplied(one.node as number)));
  if (written.length > step.attributes.length) return false;
  const reader = new TreeReader(copy.segment, false);
  for (let child = nodes.firstChild(node); child <= nodes.end(node); child = nodes.end(child) + 1) {
    const kind = nodes.kind(child);
    if (kind !== Kind.Element && (kind !== Kind.Text || !reader.isBlank(child))) return false;
  }
  return true;
}
