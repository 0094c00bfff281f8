// Every axis as a pass over the node table: for tests that have no list, and for contexts too small to be worth one.

import { spend } from '../../budget/task-budget.ts';
import {
  keepWhere,
  type LevelRuns,
  LevelRunsBuilder,
  type Regions,
  type Run,
  RunBuilder,
  runAt,
  sizeOf,
  union,
} from '../../nodes/joins/runs.ts';
import { Kind } from '../../nodes/node-table.ts';
import type { Segment } from '../../segment/segment.ts';
import type { PlanLine } from '../plan/plan-report.ts';
import type { NodeTest } from '../trees/node-test.ts';
import { coverOf, documentRegions, endingInside, siblingRegions } from './axis-regions.ts';
import { parentsByJumps } from './parents.ts';
import type { Direction } from './steps.ts';

export class NodeScan {
  private readonly segment: Segment;
  private readonly test: NodeTest;
  private readonly line: PlanLine;

  constructor(segment: Segment, test: NodeTest, line: PlanLine) {
    this.segment = segment;
    this.test = test;
    this.line = line;
  }

  along(direction: Direction, context: LevelRuns): LevelRuns {
    const { segment } = this;
    switch (direction) {
      case 'self':
        return this.passing(context);
      case 'child':
        return this.hop(context, 1);
      case 'descendant':
        return this.sweep(coverOf(context));
      case 'parent':
        return this.passing(context.flatMap((run) => (run.level < 0 ? [] : this.parents(run))));
      case 'ancestor':
        return this.passing(this.ancestors(context));
      case 'descendant-or-self':
        return union(this.passing(context), this.along('descendant', context));
      case 'ancestor-or-self':
        return this.passing(union(context, this.ancestors(context)));
      case 'following-sibling':
      case 'preceding-sibling':
        return this.hop(siblingRegions(segment, context, direction === 'following-sibling', this.test), 0);
      case 'following':
        return this.sweep(documentRegions(segment, context, true));
      case 'preceding': {
        const regions = documentRegions(segment, context, false);
        return endingInside(regions, this.sweep(regions));
      }
      case 'namespace':
        throw new Error('namespace nodes are not in the node table');
    }
  }

  private passing(selection: LevelRuns): LevelRuns {
    if (this.test.kind === null) return selection;
    this.line.entriesRead += sizeOf(selection);
    return keepWhere(selection, (node) => this.test.passes(this.segment, node));
  }

  /** Inside a region, `node()` means the content: attributes are reached only by asking for them. */
  private accepts(node: number): boolean {
    return this.test.kind === null ? !this.segment.nodes.isInTag(node) : this.test.passes(this.segment, node);
  }

  /** Visits the outermost nodes in each region, which are `offset` levels below the regions' own. */
  private hop(regions: LevelRuns, offset: number): LevelRuns {
    const { nodes } = this.segment;
    const attributesOnly = this.test.kind === Kind.Attribute;
    return regions.flatMap(({ level, starts, ends }) => {
      const found = new RunBuilder();
      let visited = 0;
      for (let index = 0; index < starts.length; index++) {
        for (let node = starts[index] + 1; node <= ends[index] && (!attributesOnly || nodes.isInTag(node)); visited++) {
          const end = nodes.end(node);
          if (this.accepts(node)) found.add(node, end);
          node = end + 1;
        }
      }
      spend(visited);
      this.line.entriesRead += visited;
      return found.starts.length > 0 ? found.finish(level + offset) : [];
    });
  }

  private sweep({ starts, ends }: Regions): LevelRuns {
    const { nodes } = this.segment;
    const found = new LevelRunsBuilder();
    for (let index = 0; index < starts.length; index++) {
      for (let node = starts[index] + 1; node <= ends[index]; node++) {
        if (this.accepts(node)) found.add(nodes.level(node), node, nodes.end(node));
      }
      spend(ends[index] - starts[index]);
      this.line.entriesRead += ends[index] - starts[index];
    }
    return found.finish();
  }

  private parents(run: Run): Run {
    const parents = parentsByJumps(this.segment, run);
    this.line.entriesRead += parents.starts.length;
    return parents;
  }

  private ancestors(context: LevelRuns): LevelRuns {
    const found: LevelRuns = [];
    for (let level = context.at(-1)?.level ?? -1; level >= 0; level--) {
      const own = runAt(context, level);
      const [run] = union(found.slice(-1), own ? [own] : []);
      found.push(this.parents(run));
    }
    return found.reverse();
  }
}
