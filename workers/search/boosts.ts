// Weighs the words in some parts of a unit more, or less, than the rest. As in BM25F, the weights apply to how often a
// word occurs, before that is turned into a score.

import { spend } from '../budget/task-budget.ts';
import { XylemError } from '../protocol/errors.ts';
import type { Boost } from '../protocol/search-options.ts';
import type { Query } from '../query/query.ts';
import type { Segment } from '../segment/segment.ts';
import { frequencyWithin, type Occurrences } from './occurrences.ts';

const MAX_BOOSTS = 32;
const MAX_WEIGHT = 1e6;

/** A range of a unit's tokens, and how much more each counts than the tokens around the range. */
interface Field {
  first: number;
  end: number;
  extra: number;
}

export class Boosts {
  private readonly boosts: { query: Query; weight: number }[];

  constructor(boosts: Boost[], compile: (xpath: string) => Query) {
    if (boosts.length > MAX_BOOSTS)
      throw new XylemError('LIMIT_EXCEEDED', `a search can have at most ${MAX_BOOSTS} boosts`);
    this.boosts = boosts.map(({ xpath, weight }) => {
      if (!(weight >= 0 && weight <= MAX_WEIGHT))
        throw new XylemError(
          'BAD_USER_INPUT',
          `expected 0 to ${MAX_WEIGHT} as the weight of ${xpath}, found ${weight}`,
        );
      const query = compile(xpath);
      if (query.type !== 'node-set')
        throw new XylemError('BAD_USER_INPUT', `a boost must select nodes, but ${xpath} gives a ${query.type}`);
      return { query, weight };
    });
  }

  /** Changes the frequencies, which are by phrase, of the unit at `index`. */
  apply(
    segment: Segment,
    unit: number,
    index: number,
    occurrences: Occurrences[][],
    frequencies: Float64Array[],
  ): void {
    for (const { first, end, extra } of this.fieldsOf(segment, unit)) {
      spend(occurrences.length);
      for (let phrase = 0; phrase < occurrences.length; phrase++) {
        frequencies[phrase][index] += extra * frequencyWithin(occurrences[phrase], first, end);
      }
    }
  }

  /** Where selected nodes nest, the innermost one's weight holds. For a node that is selected twice, the later boost's. */
  private fieldsOf(segment: Segment, unit: number): Field[] {
    const { nodes, tokenOffsets } = segment;
    const last = nodes.end(unit);
    const weights = new Map<number, number>();
    for (const { query, weight } of this.boosts) {
      const part = query.select({ segment, node: unit }).parts.find((one) => one.segment === segment);
      for (const node of part?.inOrder() ?? [])
        if (Number.isInteger(node) && node >= unit && node <= last) weights.set(node, weight);
    }
    const open = [{ last, weight: 1 }];
    return [...weights]
      .sort(([a], [b]) => a - b)
      .map(([node, weight]) => {
        while (open[open.length - 1].last < node) open.pop();
        const extra = weight - open[open.length - 1].weight;
        open.push({ last: nodes.end(node), weight });
        return { first: tokenOffsets.before(node), end: tokenOffsets.before(nodes.end(node) + 1), extra };
      });
  }
}
