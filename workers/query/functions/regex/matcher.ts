/** Goes through the matches in one text. Group 0 is the whole match. */
export interface Matcher {
  /** Moves to the next match. Only a pattern that cannot match nothing may be moved more than once. */
  find(): boolean;
  /** A UTF-16 offset, or -1 for a group that took no part. */
  start(group: number): number;
  end(group: number): number;
  group(group: number): string | null | undefined;
}

export interface Regex {
  readonly groupCount: number;
  test(text: string): boolean;
  matcher(text: string): Matcher;
}
