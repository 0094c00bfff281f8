import type { Focus } from '../machine.ts';
import type { Output } from '../outputs.ts';

/**
 * The clauses of a FLWOR from some point on. It is called for each tuple, whose variables are in the machine's locals.
 * It gives true when it wants no more tuples.
 */
export type Stage = (focus: Focus, output: Output) => boolean;

/** A compiled clause. It puts itself between the stage that feeds it and the one that it feeds. */
export interface Link {
  /** Gives the stage that takes a tuple and passes tuples on to `next`. */
  before(next: Stage): Stage;
  /** Called before the FLWOR's first tuple. */
  start?(output: Output): void;
  /** For a clause that holds tuples back: passes them on, once the last has come. */
  finish?(focus: Focus, output: Output): void;
}
