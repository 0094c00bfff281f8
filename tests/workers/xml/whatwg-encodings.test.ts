// Every label of https://encoding.spec.whatwg.org/ and every byte form of its encodings, against a browser's tables.

import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import LABELS from '../../../node_modules/@exodus/bytes/fallback/encoding.labels.js';
import { codecOf, encodingNamed } from '../../../workers/xml/encoding/codecs.ts';
import { decodeSource } from '../../../workers/xml/encoding/encoding.ts';
import { chromiumPath } from '../../support/chromium.ts';

const MULTI_BYTE = ['gbk', 'gb18030', 'big5', 'euc-jp', 'shift_jis', 'euc-kr'];
const LEGACY = Object.keys(LABELS).filter((name) => !/^utf-|^replacement$/.test(name));
/** Browsers read these as Windows code pages. */
const ASCII = /^(?:ansi_x3\.4-1968|(?:us-)?ascii)$/;
const ISO_WITH_CONTROLS = /8859.?(?:1|9|11)(?::|$)|^(?:csiso)?l(?:atin)?[15]$|819|iso-ir-1(?:00|48)/;

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const pairs = (firsts, seconds) => firsts.flatMap((first) => seconds.map((second) => [first, second]));

function formsOf(name) {
  if (name === 'iso-2022-jp')
    return pairs(range(0x21, 0x7e), range(0x21, 0x7e)).map((pair) => [27, 36, 66, ...pair, 27, 40, 66]);
  const forms = range(0x20, 0xff).map((byte) => [byte]);
  if (!MULTI_BYTE.includes(name)) return forms;
  const longer =
    name === 'euc-jp'
      ? pairs(range(0xa1, 0xfe), range(0xa1, 0xfe)).map((pair) => [0x8f, ...pair])
      : pairs(name.startsWith('gb') ? [0x81, 0x82, 0x84, 0x90] : [], [0x30, 0x35]).flatMap((start) =>
          pairs(range(0x81, 0xfe), [0x30, 0x37]).map((end) => [...start, ...end]),
        );
  return [...forms, ...pairs(range(0x81, 0xfe), range(0x40, 0xfe)), ...longer];
}

/** Null for bytes that are no character. */
const orNull = (text) => (text.includes('\ufffd') ? null : text);

/** The standard gives each of these two characters, and Chromium garbles them. */
const BIG5_PAIRS = { 8862: 'Ê\u0304', 8864: 'Ê\u030c', '88a3': 'ê\u0304', '88a5': 'ê\u030c' };

function expectedAs(label, form, inBrowser) {
  const [byte] = form;
  if (label.includes('big5')) return BIG5_PAIRS[Buffer.from(form).toString('hex')] ?? inBrowser;
  if (ASCII.test(label) && byte >= 0x80) return null;
  if (ISO_WITH_CONTROLS.test(label) && byte >= 0x80 && byte < 0xa0) return String.fromCharCode(byte);
  const isUnassigned = /125\d|874|tis-620/.test(label) && /[\x80-\x9f]/.test(inBrowser ?? '');
  return isUnassigned ? null : inBrowser;
}

describe.skipIf(!chromiumPath())('against Chromium', () => {
  let browser;
  let page;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: chromiumPath(), args: ['--disable-background-networking'] });
    page = await browser.newPage();
  });
  afterAll(() => browser.close());

  it.each(LEGACY)('reads and writes %s, under each of its labels', async (name) => {
    const forms = formsOf(name);
    const decoded = JSON.parse(
      await page.evaluate(
        ([name, json]) =>
          JSON.stringify(JSON.parse(json).map((form) => new TextDecoder(name).decode(Uint8Array.from(form)))),
        [name, JSON.stringify(forms)],
      ),
    ).map(orNull);
    for (const label of [name, ...LABELS[name]]) {
      const codec = codecOf(encodingNamed(label));
      // The labels of a large table share it, and a sample shows that.
      const step = label === name || forms.length < 256 ? 1 : 97;
      const wrong = forms.filter((form, index) => {
        if (index % step !== 0) return false;
        const expected = expectedAs(label, form, decoded[index]);
        if (orNull(codec.decode(Buffer.from(form))) !== expected) return true;
        // Some forms are only ever read, and then an upload is kept as it came. What is written must read back.
        const isAlwaysWritten = !MULTI_BYTE.includes(name) && name !== 'iso-2022-jp';
        return expected !== null && isAlwaysWritten && !codec.encode(expected).equals(Buffer.from(form));
      });
      expect(
        wrong.slice(0, 10).map((form) => Buffer.from(form).toString('hex')),
        label,
      ).toEqual([]);
    }
  });
});

it.each([
  ['EUC-JP', '№', 'ade2'],
  ['EUC-JP', 'é', '8fabb1'],
  ['GB18030', '\u9fb4€', 'fe59a2e3'],
  ['GBK', '€', '80'],
  ['Shift_JIS', 'ⅰ', 'fa40'],
])('writes in %s the usual form of %s', (label, text, hex) => {
  expect(codecOf(encodingNamed(label)).encode(text).toString('hex')).toBe(hex);
});

it.each(['utf-8', 'utf-16le', 'utf-16be'])('takes each label of %s in a declaration', (name) => {
  for (const label of [name, ...LABELS[name]]) {
    const xml = `<?xml version="1.0" encoding="${label}"?><a>é</a>`;
    const bytes = Buffer.from(`\ufeff${xml}`, name === 'utf-8' ? 'utf8' : 'utf16le');
    expect(`${decodeSource(name === 'utf-16be' ? bytes.swap16() : bytes).text}`, label).toBe(xml);
  }
});

it('refuses the labels that browsers refuse', () => {
  expect(LABELS.replacement.filter(encodingNamed)).toEqual([]);
});
