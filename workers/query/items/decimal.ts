/** An xs:decimal that is not of type xs:integer: `unscaled` divided by ten to the power of `scale`. */
export class Decimal {
  readonly unscaled: bigint;
  /** Never negative. Trailing zeros may remain, so equal values may have different scales. */
  readonly scale: number;

  constructor(unscaled: bigint, scale: number) {
    this.unscaled = unscaled;
    this.scale = scale;
  }

  get type(): 'decimal' {
    return 'decimal';
  }
}
