// The files of a rule set, which refer to one another by `include`, `extends` and `document()`. Nothing else is read.

import { posix } from 'node:path';
import { segmentInMemory } from '../../edit/overlay/delta.ts';
import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import { fail } from '../../query/errors.ts';
import { NodeItem } from '../../query/items/sequence.ts';
import { addressFrom, pathOf } from '../../schema/addresses.ts';
import { SourceFile } from '../../schema/source-file.ts';
import { SegmentWriter } from '../../segment/writer/segment-writer.ts';
import { SourceElement } from './source-element.ts';

export class RuleFiles {
  /** The main file comes first. */
  readonly uris: string[];
  private readonly textOf: (index: number) => string;
  private readonly limits: Limits;
  private readonly paths: string[];
  private readonly roots: SourceElement[] = [];
  private readonly documents: NodeItem[] = [];

  constructor(uris: string[], textOf: (index: number) => string, limits: Limits) {
    this.uris = uris;
    this.textOf = textOf;
    this.limits = limits;
    this.paths = uris.map(pathOf);
  }

  root(index: number): SourceElement {
    if (!this.roots[index]) {
      const file = new SourceFile({ uri: this.uris[index], content: this.textOf(index) }, this.limits);
      this.roots[index] = new SourceElement(file, file.root);
    }
    return this.roots[index];
  }

  indexOf(element: SourceElement): number {
    return this.uris.indexOf(element.file.uri);
  }

  /**
   * The file that a reference in the file `from` means, or -1. Processors that compile to XSLT resolve `document()`
   * against the main file, so that is tried next. Last comes the only file of that name, since uploads may lose folders.
   */
  find(from: number, reference: string): number {
    if (reference === '') return from;
    for (const base of [from, 0]) {
      const found = this.paths.indexOf(pathOf(addressFrom(this.uris[base], reference)));
      if (found >= 0) return found;
    }
    const name = posix.basename(pathOf(reference));
    const namesakes = this.paths.filter((path) => posix.basename(path) === name);
    return namesakes.length === 1 ? this.paths.indexOf(namesakes[0]) : -1;
  }

  /** The element that an `href` names: a file's root, or after `#` the element with that id. */
  target(referrer: SourceElement): SourceElement {
    const href = referrer.required('href').trim();
    const [reference, id] = href.split('#');
    const index = this.find(this.indexOf(referrer), reference);
    if (index < 0) referrer.fail(`${referrer.name} needs ${reference}, which is not among the files; upload it too`);
    const root = this.root(index);
    return id ? (withId(root, id) ?? referrer.fail(`${this.uris[index]} has no element with the id ${id}`)) : root;
  }

  /** A file as a document that rules can read. */
  document(index: number): NodeItem {
    if (!this.documents[index]) {
      const writer = new SegmentWriter(`rule-file-${index}`, this.limits);
      try {
        writer.parse(this.uris[index], this.textOf(index), { schema: undefined });
      } catch (error) {
        if (!(error instanceof XylemError) || error.code !== 'MALFORMED_XML') throw error;
        fail('FODC0002', `${this.uris[index]}, ${error.message}`);
      }
      const { id, blocks } = writer.finish({ inlineElements: [] });
      this.documents[index] = new NodeItem(segmentInMemory(id, blocks), 0);
    }
    return this.documents[index];
  }
}

function withId(element: SourceElement, id: string): SourceElement | undefined {
  if (element.attributes.some(({ localName, value }) => localName === 'id' && value === id)) return element;
  for (const child of element.children) {
    const found = withId(child, id);
    if (found) return found;
  }
  return undefined;
}
