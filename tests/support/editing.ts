// Edits a document in memory, with no store. Each version is read back from its deltas, as by another worker.

import { Editor } from '../../workers/edit/editor.ts';
import { writeDelta } from '../../workers/edit/overlay/delta.ts';
import { EditedVersions } from '../../workers/edit/overlay/versions.ts';
import { Splicer } from '../../workers/edit/splicer.ts';
import { SegmentWriter } from '../../workers/segment/writer/segment-writer.ts';
import { LIMITS, readerOf, segmentOf } from './in-memory.ts';

let deltaCount = 0;

export class EditedDocument {
  blocks = new Map();

  /** The document is stored between two others, so that neither its node numbers nor its text offsets start at 0. */
  constructor(xml, options) {
    this.rebase(segmentOf(['<a>before</a>', xml, '<b>after</b>'], options), 1);
  }

  rebase(base, ordinal) {
    this.edited = { base: base.id, ordinal, deltas: [] };
    this.versions = new EditedVersions({ get: (address) => this.blocks.get(address), prefetch() {} }, () => base);
  }

  get view() {
    return this.versions.open(this.edited);
  }

  get xml() {
    return this.view.text.string(0, this.view.manifest.textBytes);
  }

  /** Applies a batch of edits as one delta. Returns the `Splicer`, which knows what they changed. */
  edit(edits, namespaces = {}) {
    const id = `delta${deltaCount++}`;
    const stamp = { version: this.view.documents.at(0).version + 1, updatedAt: 1 };
    const splicer = new Splicer(id, this.view, stamp, undefined, LIMITS);
    new Editor(splicer, { namespaces: Object.entries(namespaces), variables: [] }).apply(edits);
    const { address, data } = writeDelta(id, '', stamp, splicer.steps);
    this.blocks.set(address, data);
    this.edited = { ...this.edited, deltas: [...this.edited.deltas, id] };
    return splicer;
  }

  compact() {
    const { view } = this;
    const writer = new SegmentWriter(`compacted${deltaCount++}`, LIMITS);
    writer.copy(view, 0, view.documents.at(0));
    this.rebase(readerOf(writer.finish(view.wordRules)), 0);
  }
}
