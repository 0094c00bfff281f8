// Reports that someone who runs the auction site might write. They are not shaped for any engine's optimiser, and should
// stay that way. Each orders its result completely, because the order of groups and of a map's keys is up to the engine.

export const REPORTS = [
  {
    label: 'Groups: income by country and education',
    query: `
      <incomes>{
        for $person in /site/people/person[profile/@income]
        group by $country := string($person/address/country), $education := string($person/profile/education)
        let $incomes := $person/profile/@income ! xs:decimal(.)
        where count($person) >= 3
        order by $country, $education
        return
          <group country="{$country}" education="{$education}" people="{count($person)}"
                 mean="{round(avg($incomes), 2)}" highest="{max($incomes)}"/>
      }</incomes>`,
  },
  {
    label: 'Groups: bids by month',
    query: `
      <months>{
        for $bid in //open_auction/bidder
        let $date := tokenize($bid/date, '/')
        group by $month := concat($date[3], '-', $date[1])
        order by $month
        return
          <month name="{$month}">
            <bids>{count($bid)}</bids>
            <bidders>{count(distinct-values($bid/personref/@person))}</bidders>
            <raised>{sum(for $increase in $bid/increase return xs:decimal($increase))}</raised>
          </month>
      }</months>`,
  },
  {
    label: 'Top k: the auctions that rose most',
    query: `
      let $ranked :=
        for $auction in /site/open_auctions/open_auction
        where $auction/type = 'Featured' or count($auction/bidder) > 2
        order by xs:decimal($auction/current) - xs:decimal($auction/initial) descending, $auction/@id
        return $auction
      return
        <risers>{
          for $auction at $rank in subsequence($ranked, 1, 25)
          return <auction rank="{$rank}">{$auction/@id, $auction/initial, $auction/current, $auction/interval}</auction>
        }</risers>`,
  },
  {
    label: 'Top k: the best sellers, with their names',
    query: `
      <sellers>{
        (for $sale in //closed_auction
         group by $seller := $sale/seller/@person
         let $revenue := sum($sale/price/xs:decimal(.))
         order by $revenue descending, $seller
         return
           <seller name="{//person[@id = $seller]/name}" sales="{count($sale)}" revenue="{$revenue}"/>
        )[position() le 20]
      }</sellers>`,
  },
  {
    label: 'Join: dear sales, with the item and both parties',
    query: `
      declare variable $people := /site/people/person;
      <sales>{
        for $sale in /site/closed_auctions/closed_auction[price > 300],
            $item in /site/regions/*/item[@id = $sale/itemref/@item]
        let $buyer := $people[@id = $sale/buyer/@person]
        let $seller := $people[@id = $sale/seller/@person]
        order by number($sale/price) descending, $item/@id
        return
          <sale region="{name($item/..)}" price="{$sale/price}">
            <item>{normalize-space($item/name)}</item>
            <buyer>{data($buyer/name)}</buyer>
            <seller>{data($seller/name)}</seller>
          </sale>
      }</sales>`,
  },
  {
    label: 'Join: supply and demand in each category',
    query: `
      <categories>{
        for $category in /site/categories/category
        let $items := /site/regions//item[incategory/@category = $category/@id]
        let $fans := /site/people/person[profile/interest/@category = $category/@id]
        where exists($items)
        order by count($fans) div count($items) descending, $category/@id
        return <category name="{normalize-space($category/name)}" items="{count($items)}" fans="{count($fans)}"/>
      }</categories>`,
  },
  {
    label: 'Anti-join: card holders who never bought',
    query: `
      let $buyers := /site/closed_auctions/closed_auction/buyer/@person
      return
        <prospects>{
          for $person in /site/people/person[creditcard and profile/@income > 60000]
          where not($person/@id = $buyers)
          order by $person/name, $person/@id
          return <prospect>{$person/@id, $person/name, $person/emailaddress}</prospect>
        }</prospects>`,
  },
  {
    label: 'Maps: where the money comes from',
    query: `
      let $countries := map:merge(
        for $person in //person
        return map { string($person/@id): string(($person/address/country, 'unknown')[1]) })
      let $totals := fold-left(//closed_auction, map {}, function ($totals, $sale) {
        let $country := $countries($sale/buyer/@person)
        return map:put($totals, $country, ($totals($country), 0)[1] + xs:decimal($sale/price) * xs:integer($sale/quantity))
      })
      return
        <countries>{
          for $country in map:keys($totals)
          order by $totals($country) descending, $country
          return <country name="{$country}" total="{format-number($totals($country), '#,##0.00')}"/>
        }</countries>`,
  },
  {
    label: 'Quantifiers: auctions with only bold bids, or a repeat bidder',
    query: `
      <auctions>{
        for $auction in //open_auction[bidder]
        let $isBold := every $bid in $auction/bidder satisfies $bid/increase >= 10
        let $hasRepeat :=
          some $bid in $auction/bidder satisfies $bid/personref/@person = $bid/following-sibling::bidder/personref/@person
        where $isBold or $hasRepeat
        return <auction id="{$auction/@id}" bold="{$isBold}" repeat="{$hasRepeat}"/>
      }</auctions>`,
  },
  {
    label: 'Recursion: descriptions as HTML',
    query: `
      declare function local:html($nodes as node()*) as node()* {
        for $node in $nodes
        return
          typeswitch ($node)
            case text() return $node
            case element(parlist) return <ul>{local:html($node/*)}</ul>
            case element(listitem) return <li>{local:html($node/*)}</li>
            case element(text) return <p>{local:html($node/node())}</p>
            case element(bold) | element(emph) return <strong>{local:html($node/node())}</strong>
            default return <span class="{local-name($node)}">{local:html($node/node())}</span>
      };
      declare function local:depth($element as element()) as xs:integer {
        1 + max((0, for $child in $element/* return local:depth($child)))
      };
      <main>{
        for $item in /site/regions/europe/item
        return
          <article id="{$item/@id}" data-depth="{local:depth($item/description)}">
            <h2>{string($item/name)}</h2>
            {local:html($item/description/*)}
          </article>
      }</main>`,
  },
];
