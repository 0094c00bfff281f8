// Compiles element declarations and substitution groups: https://www.w3.org/TR/xmlschema-1/#declare-element

import type { ElementDeclaration } from '../components.ts';
import { blockOf, derivationSteps, methodOf } from '../derivation.ts';
import { ANY_TYPE } from '../simple-types/built-ins.ts';
import type { Compilation } from './compilation.ts';
import { compileConstraint } from './identity-constraints.ts';
import type { SourceElement } from './source.ts';
import { compileValueConstraint } from './value-constraints.ts';

/** Limits the records' size, since each member is listed under every head above it. */
const MAX_SUBSTITUTION_DEPTH = 200;

export function compileElement(compilation: Compilation, source: SourceElement): ElementDeclaration {
  return compilation.once(source, () => {
    const headSource = headOf(compilation, source);
    const head = headSource && compileElement(compilation, headSource);
    const type = compilation.typeOf(source, 'type') ?? head?.type ?? ANY_TYPE;
    const block = source.controls('block', ['extension', 'restriction', 'substitution']);
    const constraints = source.children
      .filter(({ tag }) => !tag.endsWith('Type'))
      .map((constraint) => compileConstraint(compilation, constraint));
    return {
      name: source.name,
      type,
      nillable: source.flag('nillable'),
      abstract: source.flag('abstract'),
      block: block.length > 0 ? block : undefined,
      value: compileValueConstraint(compilation, source, type),
      substitutionGroup: head?.name,
      constraints: constraints.length > 0 ? constraints : undefined,
      documentation: source.documentation,
    };
  });
}

function headOf({ definitions }: Compilation, source: SourceElement): SourceElement | undefined {
  const text = source.get('substitutionGroup');
  return text === undefined ? undefined : definitions.find('element', source, text);
}

/** Adds a global element to the `substitutes` of each head above it that does not block it. */
export function joinSubstitutionGroups(compilation: Compilation, source: SourceElement): void {
  const member = compileElement(compilation, source);
  const lookUp = (key: string) => compilation.schema.definition(key);
  let depth = 0;
  for (let headSource = headOf(compilation, source); headSource; headSource = headOf(compilation, headSource)) {
    if (++depth > MAX_SUBSTITUTION_DEPTH)
      source.fail(`substitution groups are nested more than ${MAX_SUBSTITUTION_DEPTH} deep`);
    const head = compileElement(compilation, headSource);
    const steps = derivationSteps(member.type, head.type, lookUp);
    const methods = steps?.map(methodOf) ?? [];
    if (head.name === member.substitutionGroup) {
      const headName = headSource.get('name');
      if (!steps) source.fail(`the type of ${source.get('name')} must derive from that of its head, ${headName}`);
      const [excluded] = headSource.controls('final', methods);
      if (excluded) source.fail(`${headName} is final for ${excluded}, so this cannot join its substitution group`);
    }
    if (!steps || member.abstract) continue;
    const blocks = [...(head.block ?? []), ...[lookUp(head.type), ...steps.slice(1)].flatMap(blockOf)];
    if (blocks.includes('substitution') || methods.some((method) => blocks.includes(method))) continue;
    head.substitutes ??= [];
    head.substitutes.push(member.name);
  }
}
