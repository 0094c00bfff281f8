// Compiles key, unique and keyref, with their subset of XPath: https://www.w3.org/TR/xmlschema-1/#c-selector-xpath

import { expandedName } from '../../nodes/expanded-names.ts';
import { NC_NAME_PATTERN } from '../../xml/characters.ts';
import type { ConstraintPath, ConstraintXPath, IdentityConstraint } from '../components.ts';
import type { Compilation } from './compilation.ts';
import type { SourceElement } from './source.ts';

const ANY_DEPTH = /^ ?\. ?\/\//;
const STEP = new RegExp(
  `^(?:(?<attribute>@|attribute ?::)|child ?::)? ?(?:(?<prefix>${NC_NAME_PATTERN}):)?(?<local>\\*|${NC_NAME_PATTERN})$`,
  'u',
);

export function compileConstraint(compilation: Compilation, source: SourceElement): IdentityConstraint {
  const { name } = source;
  const [selector, ...fields] = source.children.map(compileXPath);
  if (compilation.constraints.has(name))
    source.fail(`the identity constraint ${source.get('name')} is already defined`);
  compilation.constraints.set(name, source);
  const referText = source.get('refer');
  const refer = referText === undefined ? undefined : source.resolve(referText);
  if (refer !== undefined) {
    compilation.laterChecks.push(() => {
      const key = compilation.constraints.get(refer);
      if (!key || key.tag === 'keyref') source.fail(`no key or unique constraint is named ${referText}`);
      if (key.children.length !== source.children.length)
        source.fail(`a keyref needs as many fields as ${referText} has`);
    });
  }
  return { kind: source.tag as IdentityConstraint['kind'], name, refer, selector, fields };
}

function compileXPath(source: SourceElement): ConstraintXPath {
  const text = source.get('xpath') ?? '';
  return { text, paths: text.split('|').map((branch) => compilePath(source, branch)) };
}

function compilePath(source: SourceElement, text: string): ConstraintPath {
  const path: ConstraintPath = { anyDepth: ANY_DEPTH.test(text) || undefined, steps: [] };
  for (const step of text
    .replace(ANY_DEPTH, '')
    .split('/')
    .map((part) => part.trim())) {
    const parts = STEP.exec(step)?.groups;
    if (path.attribute !== undefined || (!parts && step !== '.') || (parts?.attribute && source.tag === 'selector')) {
      const attribute = source.tag === 'field' ? ' and a last @attribute' : '';
      source.fail(
        `'${text.trim()}' is not a path for a ${source.tag}, which has only child steps, a leading .//${attribute}`,
      );
    }
    if (!parts) continue;
    const test = expandedName(parts.prefix ? source.namespaceOf(parts.prefix) : '', parts.local);
    if (parts.attribute) path.attribute = test;
    else path.steps.push(test);
  }
  return path;
}
