// Ranks a type's objects by BM25, with all of an object's searched fields as one text. The statistics come from the whole
// table, so a score depends neither on `where` nor on how the documents are spread over segments.

import { spend } from '../../../budget/task-budget.ts';
import { commonLanguage, type SearchOptions } from '../../../protocol/search-options.ts';
import { stringValue } from '../../../query/items/atomise.ts';
import type { Item } from '../../../query/items/sequence.ts';
import type { NodeRef } from '../../../query/trees/data-model.ts';
import { bm25Term, bm25Weight } from '../../../search/bm25.ts';
import { addNearness, type Statistics } from '../../../search/nearness.ts';
import { frequencyWithin, occurrencesInIndex } from '../../../search/occurrences.ts';
import { occurrencesInTokens } from '../../../search/phrase-matching.ts';
import { type Phrase, parseSearchText, type SearchText } from '../../../search/search-text.ts';
import { type SnippetPart, Snippets } from '../../../search/snippets.ts';
import type { Segment } from '../../../segment/segment.ts';
import { tokensOf } from '../../../segment/text/tokens.ts';
import type { CompiledType } from '../../compiled-model.ts';
import type { KeyValues, Row, SortKey } from '../ordering.ts';
import { countOf, findKept, keep, NO_ROWS, type ObjectBatch, type Part } from '../parts.ts';
import type { Reading } from '../reading.ts';
import { scratchArray } from '../scratch.ts';
import { compareValues } from '../values.ts';
import { BatchWords, indexedNodeOf } from './batch-words.ts';
import { SearchedFields } from './searched-fields.ts';

export class ObjectSearch {
  /** The objects that match. */
  readonly hits: Part[];
  private readonly reading: Reading;
  private readonly text: SearchText;
  private readonly fields: SearchedFields;
  private readonly scores = new Map<ObjectBatch, Float64Array>();

  constructor(reading: Reading, type: CompiledType, written: string, options: SearchOptions = {}) {
    const table = reading.tables.of(type);
    const collections = table.map(({ batch }) => reading.store.snapshotWith(batch.segment).state);
    const text = parseSearchText(written, { ...options, language: options.language ?? commonLanguage(collections) });
    this.reading = reading;
    this.text = text;
    this.fields = SearchedFields.of(type);
    const counted = table.map(({ batch, rows }) => {
      const words = this.wordsOf(batch);
      spend((rows.length * text.phrases.length) >>> 2);
      return { batch, rows, lengths: words.lengths, frequencies: text.phrases.map((one) => words.frequenciesOf(one)) };
    });
    const size = countOf(table);
    const averageLength = counted.reduce((sum, { rows, lengths }) => sum + sumAt(rows, lengths), 0) / size;
    const weights = text.phrases.map((_, phrase) =>
      bm25Weight(
        size,
        counted.reduce((sum, { rows, frequencies }) => sum + rowsWith(rows, [frequencies[phrase]], []).length, 0),
      ),
    );
    this.hits = counted.flatMap(({ batch, rows: all, lengths, frequencies }) => {
      const rows = text.groups.reduce((left, clauses) => {
        const among = (isExcluded: boolean): Float64Array[] =>
          clauses.filter((clause) => clause.isExcluded === isExcluded).map(({ phrase }) => frequencies[phrase]);
        return rowsWith(left, among(false), among(true));
      }, all);
      const scores = new Float64Array(lengths.length);
      for (const phrase of text.wanted) {
        const own = frequencies[phrase];
        for (const row of rows)
          if (own[row] > 0) scores[row] += bm25Term(weights[phrase], own[row], lengths[row], averageLength);
      }
      this.scores.set(batch, scores);
      return rows.length > 0 ? { batch, rows } : [];
    });
    if (text.wanted.length > 1) this.addNearness({ weights, averageLength });
  }

  /** Nearness is measured in the text of each object's own node. */
  private addNearness(statistics: Statistics): void {
    const scored = this.hits.map(({ batch, rows }) => {
      const all = this.scores.get(batch) as Float64Array;
      const scores = new Float64Array(rows.length);
      for (let hit = 0; hit < rows.length; hit++) scores[hit] = all[rows[hit]];
      return { segment: batch.segment, units: rows.map((row) => batch.nodes[row]), scores, rows, all };
    });
    addNearness(scored, this.text, statistics);
    for (const { scores, rows, all } of scored)
      for (let hit = 0; hit < rows.length; hit++) all[rows[hit]] = scores[hit];
  }

  get byScore(): SortKey {
    return { isDescending: true, compare: compareValues, valuesFor: (part) => this.codedScores(part) };
  }

  scoreOf({ batch, row }: Row): number {
    return (this.scores.get(batch) as Float64Array)[row];
  }

  /** From the text that has the most of the search's words, and of those from the one with the greatest boost. */
  snippetOf(object: NodeRef): SnippetPart[] {
    const { segment } = object;
    const phrases = this.text.wanted.map((index) => this.text.phrases[index]);
    let best: { item: Item; count: number; boost: number } | undefined;
    this.fields.forEachText(this.reading.fields, object, (item, boost) => {
      const count = countPhrasesIn(item, segment, phrases);
      if (!best || count > best.count || (count === best.count && boost > best.boost)) best = { item, count, boost };
    });
    if (!best) return [];
    const snippets = new Snippets(segment, this.text);
    const node = indexedNodeOf(best.item, segment);
    return node === undefined ? snippets.ofText(stringValue(best.item)) : snippets.of(node);
  }

  private wordsOf(batch: ObjectBatch): BatchWords {
    const key = this.fields.fingerprint && `words ${this.fields.fingerprint}`;
    return (
      findKept<BatchWords>(batch, key) ?? keep(batch, key, new BatchWords(batch, this.fields, this.reading.fields))
    );
  }

  private codedScores({ batch, rows }: Part): KeyValues {
    const scores = this.scores.get(batch) as Float64Array;
    const codeOf = new Map<number, number>();
    spend(rows.length);
    for (const row of rows) codeOf.set(scores[row], 0);
    const distinct = Float64Array.from(codeOf.keys()).sort();
    for (const [code, score] of distinct.entries()) codeOf.set(score, code);
    const codes = scratchArray(scores.length);
    for (const row of rows) codes[row] = codeOf.get(scores[row]) as number;
    return { column: { size: distinct.length, arrays: { ranks: NO_ROWS } }, codes, valueFor: (code) => distinct[code] };
  }
}

function sumAt(rows: Int32Array, values: Int32Array): number {
  let sum = 0;
  for (let at = 0; at < rows.length; at++) sum += values[rows[at]];
  return sum;
}

/** The rows that have one of the phrases whose frequencies are in `present`, or lack one of those in `absent`. */
function rowsWith(rows: Int32Array, present: Float64Array[], absent: Float64Array[]): Int32Array {
  const kept = scratchArray(rows.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    let isKept = false;
    for (let phrase = 0; phrase < present.length; phrase++) isKept ||= present[phrase][row] > 0;
    for (let phrase = 0; phrase < absent.length; phrase++) isKept ||= absent[phrase][row] === 0;
    if (isKept) kept[count++] = row;
  }
  return kept.subarray(0, count);
}

function countPhrasesIn(item: Item, segment: Segment, phrases: Phrase[]): number {
  const node = indexedNodeOf(item, segment);
  if (node === undefined) {
    const tokens = tokensOf(Buffer.from(stringValue(item)));
    return phrases.filter((phrase) => occurrencesInTokens(tokens, phrase).length > 0).length;
  }
  const [first, end] = [node, segment.nodes.end(node) + 1].map((at) => segment.tokenOffsets.before(at));
  return phrases.filter((phrase) => frequencyWithin(occurrencesInIndex(segment, phrase), first, end) > 0).length;
}
