// The data that both databases load, as files.

import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { invoice } from '../data/invoices.js';
import { readPlays } from '../data/plays.js';
import { restaurantDocument } from '../data/restaurants.js';
import { SCALE } from '../harness.js';

export const INVOICES = Math.ceil(100_000 * SCALE);

/** Each collection's folder and size in bytes. */
export function writeCollections(root) {
  const write = (name, files) => {
    const folder = path.join(root, name);
    mkdirSync(folder);
    for (const [file, content] of files) writeFileSync(path.join(folder, file), content);
    return { folder, bytes: files.reduce((sum, [, content]) => sum + Buffer.byteLength(content), 0) };
  };
  // The DOCTYPE goes, since BaseX would look for the DTD that it names.
  const plays = readPlays()?.map(([name, bytes]) => [name, bytes.toString().replace(/<!DOCTYPE[^>]*>/, '')]);
  const invoices = Array.from({ length: INVOICES }, (_, number) => [
    `${`${number}`.padStart(6, '0')}.xml`,
    invoice(number),
  ]);
  return {
    restaurants: write('restaurants', [['restaurants.xml', restaurantDocument()]]),
    ...(plays && { plays: write('plays', plays) }),
    invoices: write('invoices', invoices),
  };
}
