// The server's peak resident memory while it stores one 200 MB document. It reads /proc, so it needs Linux.

import { existsSync, readFileSync } from 'node:fs';
import { restaurantDocument } from './data/restaurants.js';
import { onEachStore, timed } from './harness.js';
import { seeded } from './random.js';
import { reportNote, reportTable } from './results.js';

/** Paragraphs of about 100 words, from a vocabulary of 200,000. */
function proseDocument(bytes) {
  const random = seeded(1);
  const letters = [...'etaoinshrdlcumwfgypbvk'];
  const words = Array.from({ length: 200_000 }, () => random.times(2, 9, () => random.pickSkewed(letters)).join(''));
  const paragraph = () => `<p>${random.times(40, 160, () => random.pickSkewed(words)).join(' ')}.</p>\n`;
  const pieces = [Buffer.from('<book>\n')];
  for (let size = 0; size < bytes; size += pieces.at(-1).length) {
    pieces.push(Buffer.from(`<chapter n="${pieces.length}">\n${random.times(20, 60, paragraph).join('')}</chapter>\n`));
  }
  return Buffer.concat([...pieces, Buffer.from('</book>\n')]);
}

const peakMegabytes = ({ child }) =>
  Math.round((Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) * 1024) / 1e6);

const DOCUMENTS = {
  restaurants: () => Buffer.from(restaurantDocument(10.6)),
  prose: () => proseDocument(200e6),
};

if (existsSync('/proc/self/status')) {
  const rows = [];
  for (const [name, make] of Object.entries(DOCUMENTS)) {
    const body = make();
    await onEachStore(async (server) => {
      const idle = peakMegabytes(server);
      const time = await timed(async () => {
        const response = await fetch(`${server.url}/collections/large/documents/${name}.xml`, { method: 'PUT', body });
        if (!response.ok) throw new Error(await response.text());
      });
      const peak = peakMegabytes(server);
      const megabytes = Math.round(body.length / 1e6);
      rows.push([name, server.store, megabytes, Math.round(time), idle, peak]);
    });
  }
  const header = ['Document', 'Store', 'Size, MB', 'Load', 'Idle, MB', 'Peak, MB'];
  reportTable('Memory while one document is stored', header, rows);
} else reportNote('Skipped memory: there is no /proc.');
