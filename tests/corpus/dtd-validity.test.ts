// DTD validation against the W3C conformance suite, and against libxml2 on the plays.

import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { DtdValidator, XmlDocument, XmlDtd, XmlValidateError } from 'libxml2-wasm';
import { describe, expect, it } from 'vitest';
import { seeded } from '../../bench/random.js';
import { decodeSource } from '../../workers/xml/encoding/encoding.ts';
import { CORPUS, corpusFiles, readCorpus } from '../support/corpus.ts';
import { storeSchema, validateAlone } from '../support/stored-schemas.ts';

/** By case, why our verdict is not the suite's. */
const MISSES = {
  'rmt-e2e-15h':
    'A character reference inside an entity is stored as the space it stands for, so it passes for indentation.',
  'rmt-ns10-045': 'An ID with a colon is valid XML 1.0, though not namespace-valid. libxml2 accepts it too.',
  'rmt-ns10-046': 'The same for an IDREF.',
};

function readCases(types) {
  const catalogue = XmlDocument.fromBuffer(readCorpus('xmlconf/xmlconf-flattened.xml'));
  const cases = catalogue.find('//TEST').map((test) => {
    const fields = Object.fromEntries(test.attrs.map(({ name, value }) => [name, value]));
    const bases = test.find('ancestor::*/@xml:base').map((attribute) => attribute.value);
    return { ...fields, file: path.posix.join('xmlconf', ...bases, fields.URI) };
  });
  catalogue.dispose();
  return cases.filter(
    ({ TYPE, EDITION = '5', NAMESPACE }) => types.includes(TYPE) && EDITION.includes('5') && NAMESPACE !== 'no',
  );
}

/** The files that a case names, and that those name in turn, by their path from the case. */
function filesOf(file) {
  const found = new Map([[file, readCorpus(file)]]);
  for (const [referrer, bytes] of found) {
    const text = decodeSource(bytes).text.toString();
    for (const [, address] of text.matchAll(/["']([\w./-]+)(?=["'](?!\s*NDATA))/g)) {
      for (const base of [referrer, file]) {
        const target = path.posix.join(path.posix.dirname(base), address);
        const onDisk = path.join(CORPUS, target);
        if (existsSync(onDisk) && statSync(onDisk).isFile()) found.set(target, readCorpus(target));
      }
    }
  }
  found.delete(file);
  const folder = path.posix.dirname(file);
  return Object.fromEntries([...found].map(([target, bytes]) => [path.posix.relative(folder, target), bytes]));
}

/** The external subset is the main file where it stands by itself. Else an empty main file leaves the lead to the document. */
function validatorFor({ file }) {
  const files = filesOf(file);
  if (Object.keys(files).length === 0) return validateAlone;
  const text = decodeSource(readCorpus(file)).text.toString();
  const main = path.posix.normalize(/<!DOCTYPE[^[>]*["']([^"']+)["']\s*[[>]/.exec(text)?.[1] ?? '');
  try {
    if (main in files) return storeSchema({ [main]: files[main], ...files }).validate;
  } catch (error) {
    if (error.code !== 'INVALID_SCHEMA') throw error;
  }
  return storeSchema({ 'empty.main': '', ...files }).validate;
}

function verdictOn(each) {
  try {
    return validatorFor(each)(readCorpus(each.file)).length === 0 ? 'valid' : 'invalid';
  } catch (error) {
    if (error.code !== 'MALFORMED_XML' && error.code !== 'INVALID_SCHEMA') throw error;
    return 'not-wf';
  }
}

describe.skipIf(!CORPUS)('xmlconf', () => {
  it('tells the valid cases from the invalid ones', () => {
    const cases = readCases(['valid', 'invalid']);
    const misses = cases.filter((each) => verdictOn(each) !== each.TYPE);
    expect(misses.map(({ ID }) => ID)).toEqual(Object.keys(MISSES));
    expect(cases.length).toBe(1040);
  });

  it('accepts no case whose external entities are not well-formed', () => {
    // The suite fails to mark these three as needing external entities.
    const isUnmarked = (id) => /ibm-1-1-.*77n1[345]/.test(id);
    const cases = readCases(['not-wf']).filter(({ ID, ENTITIES = 'none' }) => ENTITIES !== 'none' || isUnmarked(ID));
    expect(cases.filter((each) => verdictOn(each) === 'valid').map(({ ID }) => ID)).toEqual([]);
    expect(cases.length).toBe(95);
  });
});

/** Each takes the match of one element that holds only text. */
const MUTATIONS = [
  () => '',
  ([element]) => element + element,
  ([, , text], other) => `<${other}>${text}</${other}>`,
  ([element], other) => `${element}<${other}/>`,
  ([, name], other) => `<${name}><${other}/></${name}>`,
  ([, name, text]) => `<${name} n="1">${text}</${name}>`,
  ([element]) => `${element} aside`,
  ([element]) => `<!-- cut -->${element}<?page?>`,
];
const NAMES = 'TITLE SUBTITLE P PERSONA GRPDESCR SPEAKER LINE STAGEDIR SUBHEAD SPEECH SCENE CHORUS'.split(' ');

function libxml2Accepts(validator, xml) {
  const document = XmlDocument.fromString(xml);
  try {
    validator.validate(document);
    return true;
  } catch (error) {
    if (error instanceof XmlValidateError) return false;
    throw error;
  } finally {
    document.dispose();
  }
}

describe.skipIf(!CORPUS)('the plays', () => {
  it('are valid, and their mutations get the verdict of libxml2', () => {
    const dtd = readCorpus('shakespeare/play.dtd');
    const { validate } = storeSchema({ 'play.dtd': dtd });
    const parsedDtd = XmlDtd.fromBuffer(dtd);
    const oracle = new DtdValidator(parsedDtd);
    const random = seeded(4);
    const verdicts = corpusFiles('shakespeare').flatMap((file) => {
      const play = readCorpus(file).toString();
      expect(validate(play), file).toEqual([]);
      const leaves = [...play.matchAll(/<(\w+)>([^<]*)<\/\1>/g)];
      return MUTATIONS.map((mutate) => {
        // The rarer elements are near the start.
        const leaf = random.pickSkewed(leaves);
        const change = mutate(leaf, random.pick(NAMES));
        const xml = play.slice(0, leaf.index) + change + play.slice(leaf.index + leaf[0].length);
        const isValid = validate(xml).length === 0;
        expect(isValid, `${file}: ${leaf[0]} to ${change}`).toBe(libxml2Accepts(oracle, xml));
        return isValid;
      });
    });
    parsedDtd.dispose();
    expect(verdicts).toHaveLength(37 * MUTATIONS.length);
    expect(new Set(verdicts).size).toBe(2);
  });
});
