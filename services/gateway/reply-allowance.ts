import type { Sized } from '../database/database.ts';
import type { Context } from './models.ts';

const remaining = new WeakMap<Context['reader'], Promise<number>>();

/** A request's large results share one allowance. They are made in turn, so that aliases cannot multiply it. */
export function withinReply<Result>(
  { reader, settings }: Context,
  make: (maxBytes: number) => Promise<Sized<Result>>,
): Promise<Result> {
  const before = remaining.get(reader) ?? Promise.resolve(settings.maxReplyBytes);
  const made = before.then(make);
  remaining.set(
    reader,
    made.then(
      async ({ bytes }) => (await before) - bytes,
      () => before,
    ),
  );
  return made.then(({ result }) => result);
}
