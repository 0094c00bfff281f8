// Describes what the documents hold, so that generated queries use real names and values and find something.
//
// A kind is an element name that occurs often: { name, count, parents, fields }. A field is a short path from such an
// element: { path, values, isSingle, isDecimal }. The commonest parents and fields come first.
// Saxon works all this out, so it owes nothing to Xylem.

const PROFILE = `
  declare option Q{http://www.w3.org/2010/xslt-xquery-serialization}method 'json';
  declare function local:step($node) {
    (if ($node instance of attribute()) then '@' else '')
    || (if (namespace-uri($node)) then 'Q{' || namespace-uri($node) || '}' else '') || local-name($node)
  };
  array {
    for $element in collection()//*[* or @*]
    group by $name := local:step($element)
    where count($element) >= 15
    order by $name
    return map {
      'name': $name,
      'count': count($element),
      'parents': array {
        for $parent in $element ! parent::*
        group by $step := local:step($parent)
        order by count($parent) descending, $step
        return $step
      },
      'fields': array {
        for $owner at $position in $element, $child in $owner/(@* | *), $node in ($child, $child/(@* | *))
        let $path := local:step($child) || (if ($node is $child) then '' else '/' || local:step($node))
        group by $path
        order by count(distinct-values($position)) descending, $path
        return map {
          'path': $path,
          'count': count($node),
          'isSingle': count(distinct-values($position)) = count($node),
          'isDecimal': every $each in $node satisfies $each castable as xs:decimal,
          'values': array {
            (for $index in 0 to 11 return string($node[1 + $index * count($node) idiv 12]))[string-length() < 80]
          }
        }
      }
    }
  }`;

const MIN_FIELD_COUNT = 8;

async function everyKind(saxon) {
  return JSON.parse((await saxon.ask('run', PROFILE, '')).output);
}

export async function kindsIn(saxon) {
  const isUseful = ({ count, values }) => count >= MIN_FIELD_COUNT && values.some((value) => value.trim());
  return (await everyKind(saxon))
    .map((kind) => ({ ...kind, fields: kind.fields.filter(isUseful) }))
    .filter(({ fields }) => fields.length >= 2);
}

/**
 * The same kinds, fields and values, with what edits have made of `isSingle` and `isDecimal`. So a seed gives nearly
 * the same query as before the edits, which then meets the columns that were built for it.
 */
export async function afterEdits(kinds, saxon) {
  const current = new Map((await everyKind(saxon)).map(({ name, fields }) => [name, fields]));
  return kinds.map((kind) => ({
    ...kind,
    fields: kind.fields.map((field) => {
      const { isSingle = false, isDecimal = false } =
        current.get(kind.name)?.find(({ path }) => path === field.path) ?? {};
      return { ...field, isSingle, isDecimal };
    }),
  }));
}
