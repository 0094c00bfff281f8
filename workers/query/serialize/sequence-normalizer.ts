// Makes one document of a sequence, for every method but JSON and adaptive:
// https://www.w3.org/TR/xslt-xquery-serialization-31/#serdm

import { reserveText, spend } from '../../budget/task-budget.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { ContentWriter } from '../construction/content-writer.ts';
import { fail } from '../errors.ts';
import { ArrayItem } from '../items/array.ts';
import { stringOf } from '../items/canonical.ts';
import { describeItem } from '../items/matching.ts';
import { type Item, isAtomic, NodeItem, someItem } from '../items/sequence.ts';
import { childrenOf } from '../trees/children.ts';
import { kindOf, stringValueOf } from '../trees/data-model.ts';
import type { Tree } from '../trees/tree.ts';
import type { OutputParameters } from './parameters.ts';

/** An output method, which takes a sequence an item at a time. */
export interface SequenceOutput {
  add(item: Item): void;
  /** The writer for a next item that is an element. Without one, the element must be built and given to `add`. */
  startNode?(): ContentWriter | undefined;
  finish(): void;
}

/** Takes the children of the one document. */
export interface DocumentOutput {
  /** Undefined if the method needs each element as a whole tree. */
  readonly writer: ContentWriter | undefined;
  /** Never empty. */
  text(text: string): void;
  /** An element, a comment or a processing instruction. */
  node(tree: Tree, node: number): void;
  /** Comes before each element that goes through `writer`. */
  expectElement?(): void;
  finish?(): void;
}

export class SequenceNormalizer implements SequenceOutput {
  private readonly document: DocumentOutput;
  private readonly separator: string | undefined;
  /** Unicode normalization can join the end of one item's text to the start of the next. */
  private readonly joinsText: boolean;
  private heldText = '';
  private previous: 'nothing' | 'atomic' | 'node' = 'nothing';

  constructor(document: DocumentOutput, { itemSeparator, normalizationForm }: OutputParameters) {
    this.document = document;
    this.separator = itemSeparator;
    this.joinsText = normalizationForm !== 'none';
  }

  add(item: Item): void {
    spend(1);
    if (item instanceof NodeItem) {
      this.separate('node');
      this.addNode(item);
    } else if (isAtomic(item)) {
      this.separate('atomic');
      this.addText(stringOf(item));
    } else if (item instanceof ArrayItem) this.addMembers(item);
    else refuse(item);
  }

  startNode(): ContentWriter | undefined {
    const { document } = this;
    if (!document.writer) return undefined;
    this.separate('node');
    document.expectElement?.();
    return document.writer;
  }

  finish(): void {
    this.releaseText();
    this.document.finish?.();
  }

  private addMembers({ members }: ArrayItem): void {
    spend(members.length);
    for (const member of members) {
      someItem(member, (item) => {
        this.add(item);
        return false;
      });
    }
  }

  private separate(next: 'atomic' | 'node'): void {
    const { previous, separator } = this;
    this.previous = next;
    if (separator === undefined) {
      if (previous === 'atomic' && next === 'atomic') this.addText(' ');
    } else if (previous !== 'nothing') this.addText(separator);
  }

  private addNode(item: NodeItem): void {
    const { segment: tree, node } = item;
    const kind = kindOf(tree, node);
    if (kind === Kind.Attribute || kind === Kind.Namespace) refuse(item);
    if (kind !== Kind.Document) this.addChild(tree, node);
    else for (const child of childrenOf(tree, node)) this.addChild(tree, child);
  }

  private addChild(tree: Tree, node: number): void {
    if (tree.nodes.kind(node) === Kind.Text) this.addText(stringValueOf(tree, node));
    else {
      this.releaseText();
      this.document.node(tree, node);
    }
  }

  private addText(text: string): void {
    if (text === '') return;
    if (!this.joinsText) this.document.text(text);
    else {
      reserveText(text.length);
      this.heldText += text;
    }
  }

  private releaseText(): void {
    if (this.heldText !== '') this.document.text(this.heldText);
    this.heldText = '';
  }
}

function refuse(item: Item): never {
  const advice = item instanceof NodeItem ? 'take its string()' : 'use the output method json or adaptive';
  fail('SENR0001', `an item of type ${describeItem(item)} cannot be serialized as part of a document; ${advice}`);
}
