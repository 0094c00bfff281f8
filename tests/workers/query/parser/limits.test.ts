import { expect, it } from 'vitest';
import { seeded } from '../../../../bench/random.js';
import { DEFAULT_LIMITS } from '../../../../workers/protocol/limits.ts';
import { QueryError } from '../../../../workers/query/errors.ts';
import { compileQuery } from '../../../../workers/query/resolve/program.ts';

const { maxXpathDepth, maxXpathLength } = DEFAULT_LIMITS;
const overLimit = (text) => expect.objectContaining({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining(text) });

it.each([
  ['(', '1', ')'],
  ['a[', '1', ']'],
  ['count(', '1', ')'],
  ['<a>', '', '</a>'],
  ['map{1:', '1', '}'],
  ['``[`{', '1', '}`]``'],
])('limits the depth of %s%s%s', (opening, inside, closing) => {
  const nested = (depth) => opening.repeat(depth) + inside + closing.repeat(depth);
  expect(() => compileQuery(nested(maxXpathDepth))).not.toThrow();
  expect(() => compileQuery(nested(maxXpathDepth + 1))).toThrow(overLimit('--max-xpath-depth'));
});

it.each([
  ['1 + ', '1'],
  ['1 or ', '1'],
  ['-', '1'],
  ['a/', 'a'],
  ['./', '.'],
  ['?a', ''],
  ['if (1) then 2 else ', '3'],
  ['let $a := 1 ', 'return $a'],
])('does not count a chain of %j as depth', (link, end) => {
  const query = link.repeat(15_000) + end;
  expect(compileQuery(query).body.at).toMatchObject({ from: 0, to: query.length });
});

it('balances a long list of alternatives', () => {
  const depthOf = ({ operands }) => 1 + Math.max(0, ...operands.map(depthOf));
  expect(depthOf(compileQuery(`${'1 or '.repeat(5000)}1`).body)).toBeLessThan(50);
});

it('gives a coded error when the stack or the length runs out', () => {
  expect(() => compileQuery(`${'let $a := '.repeat(90_000)}1`)).toThrow(overLimit('nests too deeply'));
  expect(() => compileQuery('1'.padEnd(maxXpathLength + 1))).toThrow(overLimit('--max-xpath-length'));
});

it('limits the length of a namespace that has a prefix', () => {
  expect(() => compileQuery(`<a xmlns:p="${'u'.repeat(3000)}"/>`)).toThrow(overLimit('at most 2048 characters'));
});

const SAMPLES = [
  `xquery version "3.1"; declare namespace p = "u"; declare default decimal-format digit = "!";
   declare %private variable $v as map(xs:string, item()*)? external := map { "a": [1, 2.5e0] };
   declare function p:f($a as function(*)) as element(a)+ { $a(?, 1)?b => p:f() }; p:f#1`,
  `for $a allowing empty at $i in //a[@b = 'c']/(d | text()) let $c := -$a ! (. idiv 2) where $c group by $k := $i
   stable order by $k descending empty least count $n return some $x in 1 to $n satisfies $x is ..`,
  'for sliding window $w in . start $s at $p when 1 only end next $n when $n return ``[a `{$w}` b]``',
  '<p:a xmlns:p="u" b="{1}&amp;{{"> <![CDATA[<]]><!--c--><?d e?>{ element e { attribute { "f" } {} } }</p:a>',
  `try { switch (1) case 1 return (# a b #) { 2 } default return Q{u}* } catch err:* { (: c :)
   typeswitch ($err:code) case $n as node() return $n cast as xs:int? default return function($a) { if ($a) then 1 else () } }`,
];

it.each([1, 2, 3])('gives a plan or a placed error for damaged queries, seed %i', (seed) => {
  const random = seeded(seed);
  const piecesOf = (text) => text.match(/[\w-]+|./gs);
  const strays = [...SAMPLES.flatMap(piecesOf), '\r', '\0', '\ud800', '😀', '&#', '__proto__', 'constructor'];
  for (const sample of SAMPLES) compileQuery(sample);
  let compiled = 0;
  for (let round = 0; round < 2000; round++) {
    const pieces = piecesOf(random.pick(SAMPLES));
    random.times(1, 3, () =>
      pieces.splice(random.below(pieces.length), random.below(3), ...random.times(0, 2, () => random.pick(strays))),
    );
    const query = (random.chance(0.1) ? pieces.slice(0, random.below(pieces.length)) : pieces).join('');
    try {
      compileQuery(query);
      compiled++;
    } catch (error) {
      const isPlaced = error instanceof QueryError && error.at.from <= error.at.to && error.at.to <= query.length;
      if (!isPlaced || !/^X[PQ](?:ST|TY)\d{4}$/.test(error.code))
        expect.fail(`${JSON.stringify(query)}: ${error.stack}`);
    }
  }
  expect(compiled).toBeGreaterThan(50);
});
