// Collects a document's IDs, and checks the values that refer to IDs or to unparsed entities:
// https://www.w3.org/TR/xmlschema-1/#cvc-id

import { quoted, type Value } from '../../datatypes/value.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { CheckContext } from './assessment.ts';

export class References {
  /** The node that holds each ID. */
  readonly ids = new Map<string, number>();
  readonly idrefs: { id: string; node: number }[] = [];
  private readonly context: CheckContext;
  private readonly unparsedEntities: Set<string>;
  /** The values of attributes that could not be validated. Any of them may have been meant as an ID. */
  private readonly possibleIds = new Set<string>();

  constructor(context: CheckContext, unparsedEntities: Iterable<string>) {
    this.context = context;
    this.unparsedEntities = new Set([...unparsedEntities, ...(context.schema.index.unparsedEntities ?? [])]);
  }

  note(node: number, { text, traits: { role }, items }: Value): void {
    const { report } = this.context;
    if (items) for (const item of items) this.note(node, item);
    else if (role === 'idref') this.idrefs.push({ id: text, node });
    else if (role === 'entity' && !this.unparsedEntities.has(text)) {
      report.add(node, `${quoted(text)} is not an unparsed entity that the DTD declares`, [...this.unparsedEntities]);
    } else if (role === 'id') {
      const holder = this.ids.get(text);
      if (holder === undefined) this.ids.set(text, node);
      else this.refuseRepeat(text, node, holder);
    }
  }

  refuseRepeat(id: string, node: number, holder: number): void {
    const { report } = this.context;
    if (!report.isFull) report.add(node, `the ID ${quoted(id)} is already used at ${report.pathOf(holder)}`);
  }

  /**
   * Records the attribute values in an invalid subtree as possible IDs, so that references to them are not reported
   * too.
   */
  notePossibleIds(root: number): void {
    const { nodes, values } = this.context.reader.tree;
    for (let node = root, end = nodes.end(root); node <= end; node++) {
      if (nodes.kind(node) === Kind.Attribute) this.possibleIds.add(values.string(node));
    }
  }

  reportDangling(): void {
    for (const { id, node } of this.idrefs) {
      if (this.ids.has(id) || this.possibleIds.has(id)) continue;
      this.context.report.add(node, `no element has the ID ${quoted(id)}`);
    }
  }
}
