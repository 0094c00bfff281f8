import type { Span } from '../errors.ts';

/** The piece of the query that a line of the plan is about. Lines are listed in the order of `at`. */
export interface PlanLabel {
  at: number;
  text: string;
}

export type JoinStrategy = 'AUTO' | 'LEVEL' | 'STACK';

export type Operator =
  | 'level join'
  | 'stack join'
  | 'path table'
  | 'value index'
  | 'reverse join'
  | 'semi-join'
  | 'count'
  | 'node scan'
  | 'position'
  | 'filter'
  | 'column'
  | 'parallel'
  | 'hash join'
  | 'sort join'
  | 'hash group'
  | 'sort'
  | 'top k';

export interface PlanStep {
  step: string;
  operator: string;
  levelsRead: number[];
  levelsSkipped: number[];
  entriesRead: number;
  matches: number;
  estimatedMatches: number | null;
  segmentsSkipped: number;
  milliseconds: number;
}

/** What ran for one step or predicate, summed over segments. */
export class PlanLine {
  readonly operators = new Set<Operator>();
  /** Every level at which the step's name has a list. */
  readonly levels = new Set<number>();
  readonly levelsRead = new Set<number>();
  entriesRead = 0;
  matches = 0;
  estimatedMatches: number | undefined;
  /** Those that a column's least and greatest values ruled out. */
  segmentsSkipped = 0;
  milliseconds = 0;

  estimate(matches: number): void {
    this.estimatedMatches = (this.estimatedMatches ?? 0) + matches;
  }

  timing<Result>(work: () => Result): Result {
    const started = performance.now();
    const result = work();
    this.milliseconds += performance.now() - started;
    return result;
  }

  ran(operator: Operator, matches: number): void {
    this.operators.add(operator);
    this.matches += matches;
  }
}

/** The lines of library modules come after those of the query. */
const MODULE_OFFSET = 2 ** 32;

export function labelOf({ module, from, to }: Span): PlanLabel {
  return { at: from + (module.namespace === undefined ? 0 : MODULE_OFFSET), text: module.text.slice(from, to) };
}

/** GraphQL's integers have 32 bits, and a join in a loop can count more. */
const asInt = (count: number): number => Math.min(Math.round(count), 2 ** 31 - 1);

/** As plain data, to be sent to another worker. */
export type ExportedPlan = [PlanLabel, Omit<PlanLine, 'estimate' | 'timing' | 'ran'>][];

export class PlanReport {
  private readonly lines = new Map<PlanLabel, PlanLine>();
  private readonly labels = new Map<Span, PlanLabel>();

  line(source: PlanLabel): PlanLine {
    let line = this.lines.get(source);
    if (!line) {
      line = new PlanLine();
      this.lines.set(source, line);
    }
    return line;
  }

  /** For a clause or a comparison, which has no label of its own. */
  lineAt(span: Span): PlanLine {
    let label = this.labels.get(span);
    if (!label) {
      label = labelOf(span);
      this.labels.set(span, label);
    }
    return this.line(label);
  }

  export(): ExportedPlan {
    return [...this.lines].filter(([, line]) => line.operators.size > 0);
  }

  addFromAssistant(plan: ExportedPlan): void {
    for (const [label, other] of plan) {
      const line = this.line(
        [...this.lines.keys()].find(({ at, text }) => at === label.at && text === label.text) ?? label,
      );
      for (const operator of other.operators) line.operators.add(operator);
      for (const level of other.levels) line.levels.add(level);
      for (const level of other.levelsRead) line.levelsRead.add(level);
      if (other.estimatedMatches !== undefined) line.estimate(other.estimatedMatches);
      line.ran('parallel', other.matches);
      line.entriesRead += other.entriesRead;
      line.segmentsSkipped += other.segmentsSkipped;
      line.milliseconds += other.milliseconds;
    }
  }

  clear(): void {
    this.lines.clear();
  }

  /** In the order written. */
  steps(): PlanStep[] {
    const ascending = (levels: Iterable<number>): number[] => [...levels].sort((a, b) => a - b);
    return [...this.lines]
      .filter(([, line]) => line.operators.size > 0)
      .sort(([a], [b]) => a.at - b.at)
      .map(
        ([
          { text },
          { operators, levels, levelsRead, entriesRead, matches, estimatedMatches, segmentsSkipped, milliseconds },
        ]) => ({
          step: text,
          operator: [...operators].join(' + '),
          levelsRead: ascending(levelsRead),
          levelsSkipped: ascending(levels).filter((level) => !levelsRead.has(level)),
          entriesRead: asInt(entriesRead),
          matches: asInt(matches),
          estimatedMatches: estimatedMatches === undefined ? null : asInt(estimatedMatches),
          segmentsSkipped,
          milliseconds: Math.round(milliseconds * 1000) / 1000,
        }),
      );
  }
}
