// Counts a search's words in the objects of a batch. Elements are counted through their segment's word index. That index
// has no attributes and no computed strings, so those get a small index here.

import { reserve, spend } from '../../../budget/task-budget.ts';
import { stringValue } from '../../../query/items/atomise.ts';
import type { Item } from '../../../query/items/sequence.ts';
import { weightOf } from '../../../search/forms.ts';
import { occurrencesInIndex } from '../../../search/occurrences.ts';
import { frequencyInTokens } from '../../../search/phrase-matching.ts';
import type { Phrase } from '../../../search/search-text.ts';
import { hitsOf, isUnindexed, spansOf } from '../../../search/spans.ts';
import type { Segment } from '../../../segment/segment.ts';
import { tokensOf } from '../../../segment/text/tokens.ts';
import { type FieldReader, isStoredNode } from '../field-reader.ts';
import { forEachOwner, type OwnedNodes, OwnedNodesBuilder } from '../owned-nodes.ts';
import { type ObjectBatch, objectAt } from '../parts.ts';
import type { SearchedFields } from './searched-fields.ts';

const BYTES_PER_TERM = 100;

/** A distinct text that is not in the word index. */
interface LooseText {
  text: string;
  length: number;
  /** The row of each object that has it, and the boost that it has there. */
  owners: number[];
  boosts: number[];
}

/** The item's node, if the word index of `segment` has its words. */
export const indexedNodeOf = (item: Item, segment: Segment): number | undefined =>
  isStoredNode(item) && item.segment === segment && !isUnindexed(segment, item.node) ? item.node : undefined;

export class BatchWords {
  /** The number of words in each object. */
  readonly lengths: Int32Array;
  private readonly segment: Segment;
  private readonly indexed: { boost: number; owned: OwnedNodes }[];
  private readonly looseByTerm = new Map<string, LooseText[]>();

  constructor(batch: ObjectBatch, fields: SearchedFields, reader: FieldReader) {
    const { segment } = batch;
    const { tokenOffsets, nodes } = segment;
    const builders = new Map<number, OwnedNodesBuilder>();
    const looseByText = new Map<string, LooseText>();
    this.segment = segment;
    this.lengths = new Int32Array(batch.nodes.length);
    for (const row of batch.allRows) {
      fields.forEachText(reader, objectAt(batch, row), (item, boost) => {
        const node = indexedNodeOf(item, segment);
        if (node === undefined) {
          const text = stringValue(item);
          const loose = looseByText.get(text) ?? this.addLoose(text);
          looseByText.set(text, loose);
          loose.owners.push(row);
          loose.boosts.push(boost);
          this.lengths[row] += loose.length;
        } else {
          if (!builders.has(boost)) builders.set(boost, new OwnedNodesBuilder());
          builders.get(boost)?.add(node, row);
          this.lengths[row] += tokenOffsets.before(nodes.end(node) + 1) - tokenOffsets.before(node);
        }
      });
    }
    this.indexed = [...builders].map(([boost, builder]) => ({ boost, owned: builder.finish(segment) }));
  }

  /** For each row, how often the phrase occurs in it. Each occurrence counts as much as its boost. */
  frequenciesOf(phrase: Phrase): Float64Array {
    reserve(this.lengths.length * 8);
    const sums = new Float64Array(this.lengths.length);
    for (const { starts, length, weight } of occurrencesInIndex(this.segment, phrase)) {
      for (const { boost, owned } of this.indexed) {
        for (const run of owned.runs) {
          const { indexes, frequencies } = hitsOf(starts, length, spansOf(this.segment, run));
          forEachOwner(owned, run.starts, indexes, (owner, hit) => {
            sums[owner] += boost * weight * frequencies[hit];
          });
        }
      }
    }
    for (const { text, owners, boosts } of this.looseCandidates(phrase)) {
      spend(owners.length + text.length);
      const count = frequencyInTokens(tokensOf(Buffer.from(text)), phrase);
      for (let at = 0; at < owners.length; at++) sums[owners[at]] += boosts[at] * count;
    }
    return sums;
  }

  private addLoose(text: string): LooseText {
    const tokens = tokensOf(Buffer.from(text));
    const loose = { text, length: tokens.length, owners: [], boosts: [] };
    reserve((1 + tokens.length) * BYTES_PER_TERM);
    for (const { term } of tokens.flatMap((token) => (token.joined ? [token, token.joined] : token))) {
      const texts = this.looseByTerm.get(term);
      if (!texts) this.looseByTerm.set(term, [loose]);
      else if (texts.at(-1) !== loose) texts.push(loose);
    }
    return loose;
  }

  /** The texts that have a word with which the phrase can start. */
  private looseCandidates({ terms }: Phrase): Iterable<LooseText> {
    const candidates = new Set<LooseText>();
    for (const term of terms.filter(({ offset }) => offset === 0)) {
      const isExact = !term.isPrefix && !term.stemming && !term.typos;
      spend(isExact ? 1 : this.looseByTerm.size);
      for (const word of isExact ? [term.text] : this.looseByTerm.keys())
        if (weightOf(term, word) > 0) for (const text of this.looseByTerm.get(word) ?? []) candidates.add(text);
    }
    return candidates;
  }
}
