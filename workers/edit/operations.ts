// The seven kinds of edit, each expressed as cuts (replacements of ranges) in the document's text. Node arguments are
// positions in the splicer's current view, and are out of date after each splice.

import type { Name } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { ancestorElements } from '../nodes/relatives.ts';
import { offsetOfSerial } from '../segment/format/node-ids.ts';
import { xmlVersionOf } from '../segment/text/markup.ts';
import { codePointLabel, isNcName, isQualifiedName } from '../xml/characters.ts';
import { escapeAttribute, escapeText } from '../xml/escapes.ts';
import type { XmlVersion } from '../xml/xml-version.ts';
import { type Cut, excerpt, type Markup, newMarkup, serialOf } from './markup.ts';
import { declarationsForMove, resolveName, spellName } from './naming.ts';
import type { EditedSegment } from './overlay/edited-segment.ts';
import { refusal } from './refusal.ts';
import type { Splicer } from './splicer.ts';
import { spaceBefore, tagsOf } from './tags.ts';

export type Position = 'BEFORE' | 'AFTER' | 'FIRST' | 'LAST';

/** When more nodes than this are deleted, one splice covers the range that holds them all, instead of one for each. */
const MAX_SINGLE_DELETIONS = 32;

export class Operations {
  private readonly splicer: Splicer;
  private readonly namespaces: Map<string, string>;
  private readonly version: XmlVersion;

  constructor(splicer: Splicer, namespaces: Map<string, string>) {
    this.splicer = splicer;
    this.namespaces = namespaces;
    this.version = xmlVersionOf(splicer.view, 0);
  }

  private get view(): EditedSegment {
    return this.splicer.view;
  }

  /** The current position of the node with this serial, or -1 if it has been deleted. */
  find(serial: number): number {
    return offsetOfSerial(this.view.layout.serials, serial, this.view.manifest.nodeCount);
  }

  insert(target: number, position: Position, xml: string): void {
    const place = this.placeAt(target, position);
    if (place.parent === 0) this.insertParts(place, this.splicer.topLevelParts(xml));
    else this.insertAt(place, this.splicer.checkFragment(place.parent, xml));
  }

  replace(target: number, xml: string): void {
    const { nodes } = this.view;
    this.requireEditable(target);
    if (nodes.parent(target) === 0) this.replaceAtTopLevel(target, xml);
    else
      this.overwrite(
        target,
        nodes.isInTag(target) ? newMarkup(xml) : this.splicer.checkFragment(nodes.parent(target), xml),
      );
  }

  private replaceAtTopLevel(target: number, xml: string): void {
    const parts = this.splicer.topLevelParts(xml);
    const main = Math.max(
      0,
      parts.findIndex(({ isElement }) => isElement),
    );
    const before = this.placeAt(target, 'BEFORE');
    this.insertParts(this.placeAt(target, 'AFTER'), parts.slice(main + 1));
    this.overwrite(target, parts[main].markup);
    this.insertParts(before, parts.slice(0, main));
  }

  private insertParts(place: InsertionPoint, parts: { markup: Markup }[]): void {
    for (const { markup } of parts.toReversed()) this.insertAt(place, markup);
  }

  /** Deletes the nodes, which must be in document order. */
  delete(targets: number[]): void {
    const { view } = this;
    const { nodes } = view;
    let covered = -1;
    const outermost = targets.filter((node) => {
      if (node <= covered) return false;
      covered = nodes.end(node);
      return true;
    });
    for (const node of outermost) this.requireEditable(node);
    const inner = outermost.filter((node) => nodes.level(node) > 0);
    const single =
      inner.length > MAX_SINGLE_DELETIONS ? outermost.filter((node) => nodes.level(node) === 0) : outermost;
    // Delete text nodes first. Otherwise deleting a neighbour could merge one with text that should stay.
    const serials = single
      .toSorted((a, b) => Number(nodes.kind(b) === Kind.Text) - Number(nodes.kind(a) === Kind.Text))
      .map((node) => serialOf(view, node));
    if (single !== outermost) this.deleteTogether(inner);
    for (const serial of serials) this.cut(this.find(serial), this.removalOf(this.find(serial)));
  }

  setValue(target: number, value: string): void {
    const { view } = this;
    const { nodes, names } = view;
    const kind = nodes.kind(target);
    if (kind === Kind.Attribute) {
      this.putAttribute(nodes.parent(target), names.names[nodes.name(target)], value);
      return;
    }
    this.requireEditable(target);
    if (kind !== Kind.Element) {
      this.overwrite(
        target,
        newMarkup(leafMarkup(kind, names.names[nodes.name(target)].localName, value, this.version), {
          kind,
          serial: serialOf(view, target),
        }),
      );
      return;
    }
    const { contentFrom, contentTo = contentFrom } = tagsOf(view, target);
    const first = nodes.firstChild(target);
    const heir =
      first === nodes.end(target) && nodes.kind(first) === Kind.Text
        ? { kind: Kind.Text, serial: serialOf(view, first) }
        : undefined;
    this.splicer.replaceChildren(target, first, nodes.end(target) + 1, [
      { from: contentFrom, to: contentTo, markup: newMarkup(escapeText(value, this.version), heir) },
    ]);
  }

  setAttribute(element: number, name: string, value: string): void {
    this.requireElement(element, 'have attributes');
    if (!isQualifiedName(name) || !/^xmlns(?::|$)/.test(name)) {
      this.putAttribute(element, resolveName(this.view, element, name, Kind.Attribute, this.namespaces), value);
      return;
    }
    const declared = this.findInTag(
      element,
      Kind.Namespace,
      ({ localName }) => localName === name.slice('xmlns:'.length),
    );
    this.splicer.retag(element, [this.valueCut(element, declared, name, '', value)]);
  }

  rename(target: number, text: string): void {
    const { view } = this;
    const { nodes, names, values } = view;
    const kind = nodes.kind(target);
    this.requireEditable(target);
    const heir = { kind, serial: serialOf(view, target) };
    if (kind === Kind.Instruction) {
      if (!isNcName(text)) throw refusal(`'${text}' is not allowed as the target of a processing instruction`);
      this.overwrite(target, newMarkup(leafMarkup(kind, text, values.string(target), this.version), heir));
      return;
    }
    if (kind !== Kind.Element && kind !== Kind.Attribute)
      throw refusal('only elements, attributes and instructions have names');
    if (kind === Kind.Attribute && text === 'xmlns')
      throw refusal('an attribute cannot become a namespace declaration');
    const element = kind === Kind.Element ? target : nodes.parent(target);
    const spelled = spellName(view, element, resolveName(view, element, text, kind, this.namespaces), kind);
    const { prefix, localName } = names.names[nodes.name(target)];
    const from = nodes.from(target) + (kind === Kind.Element ? '<'.length : 0);
    const { attributesEnd } = tagsOf(view, element);
    const cuts = [
      {
        from,
        to: from + Buffer.byteLength(prefix ? `${prefix}:${localName}` : localName),
        markup: newMarkup(spelled.text, kind === Kind.Attribute ? heir : undefined),
      },
      { from: attributesEnd, to: attributesEnd, markup: newMarkup(spelled.declaration) },
    ];
    this.splicer.retag(element, cuts, kind === Kind.Element ? spelled.text : undefined);
  }

  move(target: number, to: number, position: Position): void {
    const { view } = this;
    const { nodes, text } = view;
    this.requireEditable(target);
    if (nodes.kind(target) === Kind.Attribute) {
      this.moveAttribute(target, to);
      return;
    }
    const place = this.placeAt(to, position);
    const end = nodes.end(target) + 1;
    if (place.parent >= target && place.parent < end) throw refusal('a node cannot move into itself');
    if (place.parent === nodes.parent(target) && (place.at === target || place.at === end)) return;
    const [from, until] = [nodes.from(target), nodes.to(target)];
    const cuts: Cut[] = [];
    if (nodes.kind(target) === Kind.Element) {
      const { attributesEnd } = tagsOf(view, target);
      cuts.push({
        from: attributesEnd,
        to: attributesEnd,
        markup: newMarkup(declarationsForMove(view, target, text.string(from, until), place.parent)),
      });
    }
    const markup = excerpt(view, target, end, from, until, cuts);

    // Make the change that is later in the text first, so that the other's position and offsets stay valid.
    if (place.offset >= until) {
      this.insertAt(place, markup);
      this.cut(target, this.removalOf(target));
    } else {
      this.cut(target, this.removalOf(target));
      this.insertAt(place, markup);
    }
  }

  private moveAttribute(attribute: number, element: number): void {
    const { view } = this;
    const { nodes, names, text } = view;
    this.requireElement(element, 'have attributes');
    if (element === nodes.parent(attribute)) return;
    const name = names.names[nodes.name(attribute)];
    const existing = this.attributeNamed(element, name);
    if (existing !== undefined && !nodes.isImplied(existing))
      throw refusal(`the element already has the attribute ${name.localName}`);
    // Copy the value's markup as it is, because it may refer to an entity whose text is unknown.
    const quoted = text.string(nodes.from(attribute), nodes.to(attribute)).replace(/^[^"']*/, '');
    const [serial, elementSerial] = [serialOf(view, attribute), serialOf(view, element)];
    this.cut(attribute, this.removalOf(attribute));
    const moved = this.find(elementSerial);
    const spelled = spellName(this.view, moved, name, Kind.Attribute);
    this.splicer.retag(moved, [this.attributeAddition(moved, spelled.text, spelled.declaration, quoted, serial)]);
  }

  private putAttribute(element: number, name: Name, value: string): void {
    this.requireEditable(element);
    const { text, declaration } = spellName(this.view, element, name, Kind.Attribute);
    this.splicer.retag(element, [this.valueCut(element, this.attributeNamed(element, name), text, declaration, value)]);
  }

  /**
   * A cut that replaces the text between an attribute's quotes, or adds the attribute if it is not written in the tag.
   */
  private valueCut(
    element: number,
    existing: number | undefined,
    name: string,
    declaration: string,
    value: string,
  ): Cut {
    const { view } = this;
    const { nodes, text } = view;
    const escaped = escapeAttribute(value, this.version);
    if (existing === undefined || nodes.isImplied(existing)) {
      const serial = existing === undefined ? undefined : serialOf(view, existing);
      return this.attributeAddition(element, name, declaration, `"${escaped}"`, serial);
    }
    const bytes = text.copy(nodes.from(existing), nodes.to(existing));
    const quote = bytes[bytes.length - 1];
    return {
      from: nodes.from(existing) + bytes.indexOf(quote) + 1,
      to: nodes.to(existing) - 1,
      markup: newMarkup(quote === '"'.charCodeAt(0) ? escaped : escaped.replaceAll("'", '&apos;')),
    };
  }

  /** A cut that adds an attribute at the end of the start tag. If `serial` is given, the attribute keeps it. */
  private attributeAddition(
    element: number,
    name: string,
    declaration: string,
    quoted: string,
    serial: number | undefined,
  ): Cut {
    const { attributesEnd } = tagsOf(this.view, element);
    const heir =
      serial === undefined ? undefined : { kind: Kind.Attribute, serial, offset: Buffer.byteLength(declaration) + 1 };
    return { from: attributesEnd, to: attributesEnd, markup: newMarkup(`${declaration} ${name}=${quoted}`, heir) };
  }

  private attributeNamed(element: number, wanted: Name): number | undefined {
    return this.findInTag(
      element,
      Kind.Attribute,
      ({ localName, namespace }) => localName === wanted.localName && namespace === wanted.namespace,
    );
  }

  private findInTag(element: number, kind: Kind, isWanted: (name: Name) => boolean): number | undefined {
    const { nodes, names } = this.view;
    for (let node = element + 1, end = nodes.firstChild(element); node < end; node++) {
      if (nodes.kind(node) === kind && isWanted(names.names[nodes.name(node)])) return node;
    }
    return undefined;
  }

  /** Where content inserted at `position` relative to `target` goes. */
  placeAt(target: number, position: Position): InsertionPoint {
    const { view } = this;
    const { nodes } = view;
    if (position === 'BEFORE' || position === 'AFTER') {
      this.requireEditable(target);
      if (nodes.isInTag(target)) throw refusal('nothing can be inserted beside an attribute; setAttribute adds one');
      const parent = nodes.parent(target);
      return position === 'BEFORE'
        ? { parent, at: target, offset: nodes.from(target) }
        : { parent, at: nodes.end(target) + 1, offset: nodes.to(target) };
    }
    if (target === 0)
      return position === 'FIRST'
        ? this.placeAt(1, 'BEFORE')
        : { parent: 0, at: view.manifest.nodeCount, offset: nodes.to(0) };
    this.requireElement(target, 'have children');
    const { contentFrom, contentTo = contentFrom } = tagsOf(view, target);
    return position === 'FIRST'
      ? { parent: target, at: nodes.firstChild(target), offset: contentFrom }
      : { parent: target, at: nodes.end(target) + 1, offset: contentTo };
  }

  private insertAt({ parent, at, offset }: InsertionPoint, markup: Markup): void {
    this.splicer.replaceChildren(parent, at, at, [{ from: offset, to: offset, markup }]);
  }

  private overwrite(node: number, markup: Markup): void {
    this.cut(node, { from: this.view.nodes.from(node), to: this.view.nodes.to(node), markup });
  }

  private cut(node: number, cut: Cut): void {
    const { nodes } = this.view;
    if (nodes.isInTag(node)) this.splicer.retag(nodes.parent(node), [cut]);
    else this.splicer.replaceChildren(nodes.parent(node), node, nodes.end(node) + 1, [cut]);
  }

  /** A cut that removes the node. For an attribute it also removes the white space before it. */
  private removalOf(node: number): Cut {
    const { nodes } = this.view;
    const from = nodes.isInTag(node) ? spaceBefore(this.view, node) : nodes.from(node);
    return { from, to: nodes.to(node), markup: newMarkup('') };
  }

  private deleteTogether(targets: number[]): void {
    const { nodes } = this.view;
    const chainOf = (node: number): number[] => [
      ...ancestorElements(nodes, nodes.parent(node)),
      ...(nodes.isInTag(node) ? [] : [node]),
    ];
    const [first, last] = [chainOf(targets[0]), chainOf(targets[targets.length - 1])];
    let level = 0;
    while (level < Math.min(first.length, last.length) - 1 && first[level] === last[level]) level++;
    this.splicer.replaceChildren(
      nodes.parent(first[level]),
      first[level],
      nodes.end(last[level]) + 1,
      targets.map((node) => this.removalOf(node)),
    );
  }

  private requireElement(node: number, ability: string): void {
    if (this.view.nodes.kind(node) !== Kind.Element) throw refusal(`only elements ${ability}`);
    this.requireEditable(node);
  }

  /** Refuses the document node, and nodes that come from an entity or a DTD default and so have no markup to edit. */
  private requireEditable(node: number): void {
    const { nodes } = this.view;
    if (node === 0)
      throw refusal('the document node itself cannot be changed so; putDocument and deleteDocument do that');
    if (!nodes.isImplied(node)) return;
    if (nodes.isInTag(node) && !nodes.isImplied(nodes.parent(node)))
      throw refusal('the attribute is a default from the DTD, and is not in the text');
    throw refusal(
      `the node lies in the replacement text of an entity, at ${this.view.text.string(nodes.from(node), Math.min(nodes.to(node), nodes.from(node) + 60))}; replace the element that holds the reference`,
    );
  }
}

/** A place between children of `parent`. `at` is the position of the node after it, and `offset` is in the text. */
export interface InsertionPoint {
  parent: number;
  at: number;
  offset: number;
}

/**
 * The markup of a text node, comment or processing instruction. The last two have no escapes, so some values are
 * refused.
 */
function leafMarkup(kind: Kind, target: string, value: string, version: XmlVersion): string {
  if (kind === Kind.Text) return escapeText(value, version);
  const unescapable = version === '1.1' ? /(?![\t\n])[\p{Cc}\u2028]/u : /\r/;
  const forbidden = (kind === Kind.Comment ? /--|-$/ : /\?>|^\s/).exec(value) ?? unescapable.exec(value);
  if (forbidden) {
    const [found] = forbidden;
    const shown = found > '~' ? codePointLabel(found.charCodeAt(0)) : JSON.stringify(found);
    throw refusal(`${kind === Kind.Comment ? 'a comment' : 'an instruction'} cannot hold ${shown} there`);
  }
  return kind === Kind.Comment ? `<!--${value}-->` : `<?${target}${value && ' '}${value}?>`;
}
