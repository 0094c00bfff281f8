// Reads the map of options that a function takes: https://www.w3.org/TR/xpath-functions-31/#options

import { quoted } from '../../datatypes/value.ts';
import { fail } from '../errors.ts';
import { type Atomic, untagged } from '../items/atomic.ts';
import type { MapItem } from '../items/map.ts';
import { coerce } from '../items/matching.ts';
import { type Item, itemAt, type Sequence } from '../items/sequence.ts';
import { atomicType, type SequenceType } from '../items/sequence-types.ts';

export class OptionMap {
  private readonly map: MapItem | undefined;

  constructor(map: MapItem | undefined) {
    this.map = map;
  }

  /** Converted as an argument would be. Undefined if the option is not given. */
  sequence(name: string, type: SequenceType): Sequence | undefined {
    const value = this.map?.get(name);
    return value === undefined ? undefined : coerce(value, type, () => `the option ${name}`);
  }

  item(name: string, type: SequenceType): Item | undefined {
    const value = this.sequence(name, type);
    return value === undefined ? undefined : itemAt(value, 0);
  }

  /** False if it is not given. */
  flag(name: string): boolean {
    return this.item(name, atomicType('boolean')) === true;
  }

  /** The first of the `choices` is the default. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const value = untagged((this.item(name, atomicType('string')) ?? choices[0]) as Atomic) as string;
    return (
      choices.find((choice) => choice === value) ??
      fail('FOJS0005', `expected one of ${choices.join(', ')} as the option ${name}, found ${quoted(value)}`)
    );
  }
}
