import { describe, expect, it } from 'vitest';
import { ANY_SEQUENCE, writeSequenceType } from '../../../../workers/query/items/sequence-types.ts';
import { ExpressionResolver } from '../../../../workers/query/resolve/expression-resolver.ts';
import { checkLibraryModule, compileQuery } from '../../../../workers/query/resolve/program.ts';
import { outline } from './outline.ts';

const A = `module namespace a = "urn:a"; import module namespace b = "urn:b";
  declare context item as node() external;
  declare function a:f() { b:g(), a:hidden() }; declare %private function a:hidden() { 1 };
  declare %private variable $a:hidden := 1;`;
const B = 'module namespace b = "urn:b"; import module namespace a = "urn:a"; declare function b:g() { a:f() };';
const IMPORT = 'import module namespace a = "urn:a";';

const stored =
  (...texts) =>
  (namespace) =>
    texts.filter((text) => /"(.*?)"/.exec(text)[1] === namespace);
const withCode = (code, message = '') => expect.objectContaining({ code, message: expect.stringContaining(message) });

describe('importing', () => {
  it('joins modules that import one another', () => {
    const { body, functions, functionsInScope, contextItem } = compileQuery(
      `${IMPORT} declare context item as element() := <a/>; a:f()`,
      { modulesFor: stored(A, B) },
    );
    const [f, , g] = functions;
    expect(body.callee).toBe(f);
    expect(f.body.operands[0].callee).toBe(g);
    expect(g.body.callee).toBe(f);
    const visible = [...functionsInScope].map(([{ namespace }, all]) => [
      namespace,
      all.map(({ name }) => name.localName).join(),
    ]);
    expect(visible).toEqual([
      [undefined, 'f'],
      ['urn:a', 'f,hidden,g'],
      ['urn:b', 'g,f'],
    ]);
    expect(contextItem.types.map(writeSequenceType)).toEqual(['element()', 'node()']);
    expect(contextItem.value.op).toBe('element');
  });

  it.each([
    ['a:hidden()', 'XPST0017', 'private'],
    ['$a:hidden', 'XPST0008', 'private'],
    ['Q{urn:b}g()', 'XPST0017', 'there is no function'],
    ['declare function a:f() {}; 1', 'XQST0034', 'a:f#0'],
  ])('refuses %s', (query, code, message) => {
    expect(() => compileQuery(IMPORT + query, { modulesFor: stored(A, B) })).toThrow(withCode(code, message));
  });

  it('takes several files for one namespace, which may import one another', () => {
    const first = `module namespace a = "urn:a"; ${IMPORT} declare variable $a:one := $a:two;`;
    const second = 'module namespace a = "urn:a"; declare variable $a:two := 2;';
    const { globals } = compileQuery(`${IMPORT} $a:one`, { modulesFor: stored(first, second) });
    expect(globals[0].value.variable).toBe(globals[1]);
    expect(() => compileQuery(`${IMPORT} 1`, { modulesFor: stored(second, `${second} `) })).toThrow(
      withCode('XQST0049'),
    );
  });

  it("places an error in its module, where the request's namespaces are not bound", () => {
    const text = 'module namespace a = "urn:a"; declare variable $a:v := p:q;';
    const at = { module: { text, namespace: 'urn:a' }, from: text.length - 4, to: text.length - 1 };
    expect(() => compileQuery(`${IMPORT} 1`, { modulesFor: stored(text), namespaces: [['p', 'u']] })).toThrow(
      expect.objectContaining({ code: 'XPST0081', at }),
    );
  });

  it('lets a failure to read modules pass', () => {
    const failure = new RangeError('the store is away');
    const modulesFor = () => {
      throw failure;
    };
    expect(() => compileQuery(`${IMPORT} 1`, { modulesFor })).toThrow(failure);
  });
});

describe('checking a module before it is stored', () => {
  it('passes names in a namespace that has no module yet, and checks them once it has', () => {
    expect(checkLibraryModule(A, stored())).toEqual({ namespace: 'urn:a', imports: ['urn:b'] });
    expect(checkLibraryModule(B, stored(A))).toEqual({ namespace: 'urn:b', imports: ['urn:a'] });
    expect(() => checkLibraryModule(B.replace('a:f()', 'a:f(1)'), stored(A))).toThrow(withCode('XPST0017'));
  });

  it('ignores the version that it replaces', () => {
    const replacement = `module namespace a = "urn:a"; ${IMPORT} declare function a:f() { 2 };`;
    expect(checkLibraryModule(replacement, stored(A, B)).imports).toEqual(['urn:a']);
  });

  it.each([
    ['1', 'XPST0003'],
    ['module namespace a = "urn:a"; 1', 'XPST0003'],
    ['module namespace a = "";', 'XQST0088'],
    ['module namespace a = "urn:a"; declare variable $v := 1;', 'XQST0048'],
    ['module namespace a = "urn:a"; declare variable $a:v := $a:w;', 'XPST0008'],
    ['module namespace a = "urn:a"; declare option output:indent "yes";', 'XQST0108'],
    ['module namespace a = "urn:a"; declare context item := 1;', 'XQST0113'],
    ['module namespace a = "urn:a"; import module "http://basex.org/modules/db";', 'XQST0059'],
  ])('refuses %s', (text, code) => {
    expect(() => checkLibraryModule(text, stored())).toThrow(withCode(code));
  });
});

describe('expressions that stand alone', () => {
  it('share namespaces, variables, functions and modules', () => {
    const resolver = new ExpressionResolver({ namespaces: [['a', 'urn:a']], modulesFor: stored(A, B) });
    expect(['urn:a', 'urn:a', 'urn:none'].map((uri) => resolver.importModule(uri))).toEqual([true, true, false]);
    const value = resolver.resolve('1');
    const type = resolver.sequenceType('xs:integer+');
    resolver.declareVariable({ name: resolver.name('limit'), at: value.at, type, isExternal: false, value });
    const parameters = [{ name: 'a:n' }];
    const signature = { parameters: [type], result: ANY_SEQUENCE };
    const own = { name: resolver.name('local:own'), parameters, signature, body: value };
    resolver.declareFunction(own);
    own.body = resolver.resolve('local:own($a:n) < $limit', parameters);
    expect(outline(own.body)).toBe('<(own($a:n), global:limit)');
    expect(own.body.operands[0].operands[0].variable).toBe(parameters[0]);
    expect(() => resolver.resolve('$a:n')).toThrow(withCode('XPST0008'));

    const program = resolver.program(resolver.resolve('a:f()'));
    expect(program.functions.map(({ name }) => name.localName)).toEqual(['own', 'f', 'hidden', 'g']);
    expect(program.functionsInScope.get(program.body.at.module)).toEqual([program.body.callee, own]);
  });

  it.each([
    ['"a & b &amp;"', '"a & b &amp;"'],
    ['namespace::p', 'path(., namespace::namespace-node(p))'],
    ['/ < 5', '<(/, 5)'],
    ['let $a := 1, $b := 2 return $b', 'flwor(let $a=1, let $b=2, $b)'],
  ])('reads %s as XPath', (text, plan) => {
    expect(outline(new ExpressionResolver().resolve(text))).toBe(plan);
  });

  it.each(['<a/>', 'text { 1 }', 'for $a in 1 where $a return $a', 'try { 1 } catch * { 2 }'])(
    'takes %s only as XQuery',
    (text) => {
      expect(() => new ExpressionResolver().resolve(text)).toThrow(withCode('XPST0003', 'only XQuery has'));
      expect(new ExpressionResolver({ language: 'xquery' }).resolve(text).at.to).toBe(text.length);
    },
  );
});
