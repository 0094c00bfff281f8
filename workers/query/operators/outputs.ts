// Where an expression can put its items as it makes them, so that no sequence or tree has to be built in between.

import type { ContentWriter, CopyMode } from '../construction/content-writer.ts';
import { fail } from '../errors.ts';
import { stringOf } from '../items/canonical.ts';
import {
  appendItems,
  countOf,
  FunctionItem,
  type Item,
  NodeItem,
  type Sequence,
  sequenceOf,
  sliceOf,
  someItem,
} from '../items/sequence.ts';

export interface Output {
  /** How many more items it has any use for. */
  readonly wanted: number;
  add(sequence: Sequence): void;
  /** A writer to construct the next item with. Undefined if it has to be built and added. */
  writerFor(isElement: boolean): ContentWriter | undefined;
}

export class ListOutput implements Output {
  wanted: number;
  private readonly items: Item[] = [];

  constructor(wanted = Number.POSITIVE_INFINITY) {
    this.wanted = wanted;
  }

  get sequence(): Sequence {
    return sequenceOf(this.items);
  }

  add(sequence: Sequence): void {
    if (this.wanted === Number.POSITIVE_INFINITY) appendItems(this.items, sequence);
    else {
      const kept = sliceOf(sequence, 0, this.wanted);
      appendItems(this.items, kept);
      this.wanted -= countOf(kept);
    }
  }

  writerFor(): undefined {
    return undefined;
  }
}

export class CountOutput implements Output {
  readonly wanted = Number.POSITIVE_INFINITY;
  count = 0;

  add(sequence: Sequence): void {
    this.count += countOf(sequence);
  }

  writerFor(): undefined {
    return undefined;
  }
}

/** The content of an element or a document: https://www.w3.org/TR/xquery-31/#id-content */
export class ContentOutput implements Output {
  readonly wanted = Number.POSITIVE_INFINITY;
  /** Atomic values that follow one another in one enclosed expression get a space between them. */
  isAfterValue = false;
  private readonly writer: ContentWriter;
  private readonly mode: CopyMode;
  private readonly isDirect: boolean;

  /** Unless `isDirect`, a node is first built and then copied, as some modes of copying require. */
  constructor(writer: ContentWriter, mode: CopyMode, isDirect: boolean) {
    this.writer = writer;
    this.mode = mode;
    this.isDirect = isDirect;
  }

  add(sequence: Sequence): void {
    if (typeof sequence !== 'object' || sequence instanceof NodeItem) this.addItem(sequence);
    else someItem(sequence, (item) => this.addItem(item));
  }

  writerFor(): ContentWriter | undefined {
    if (!this.isDirect) return undefined;
    this.isAfterValue = false;
    return this.writer;
  }

  private addItem(item: Item): false {
    if (item instanceof NodeItem) {
      this.isAfterValue = false;
      this.writer.copy(item.segment, item.node, this.mode);
    } else if (item instanceof FunctionItem) {
      const members = item.contents ?? fail('XQTY0105', 'a map or a function cannot be the content of a node');
      for (const member of members) this.add(member);
    } else {
      this.writer.text(this.isAfterValue ? ` ${stringOf(item)}` : stringOf(item));
      this.isAfterValue = true;
    }
    return false;
  }
}
