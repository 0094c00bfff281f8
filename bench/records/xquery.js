// The questions of sql.js in XQuery. Each gives one map for each of SQL's rows.

import { askXylem, chosenAmong } from '../peer/race.js';
import { ORDERS_COLLECTION } from './orders.js';
import { answerOfRows, SQL } from './sql.js';

const countAndNewest = (path) => `
  let $orders := ${path}
  let $newest :=
    for $order in $orders
    order by xs:dateTime($order/placed) descending, $order/@number
    return $order
  return (
    map { 'count': count($orders) },
    for $order in subsequence($newest, 1, 20)
    return map {
      'number': string($order/@number), 'placed': string($order/placed),
      'customer': string($order/customer), 'total': xs:decimal($order/total)
    }
  )`;

const XQUERY = {
  'Newest 20, with the count': countAndNewest('collection()/order'),
  'A range of totals, newest first': countAndNewest('collection()/order[total >= 500 and total < 600]'),
  'Totals by month': `
    for $order in collection()/order
    group by $month := substring($order/placed, 1, 7)
    order by $month
    return map { 'month': $month, 'count': count($order), 'sum': sum($order/total/xs:decimal(.)) }`,
  'Top 10 customers': `
    (for $order in collection()/order
     group by $customer := string($order/customer)
     let $sum := sum($order/total/xs:decimal(.))
     order by $sum descending, $customer
     return map { 'customer': $customer, 'count': count($order), 'sum': $sum }
    )[position() <= 10]`,
  'With a given tag, newest first': countAndNewest("collection()/order[tag = 'maple-plank']"),
  'Facets on tags': `
    for $tag in collection()/order/tag
    group by $name := string($tag)
    order by count($tag) descending, $name
    return map { 'tag': $name, 'count': count($tag) }`,
};

export const chosenQuestions = () =>
  chosenAmong(Object.entries(XQUERY).map(([label, query]) => ({ label, query, statements: SQL[label] })));

export const xylemRunner = (server, query) => ({
  name: server.name,
  run: () => askXylem(server, 'json', { query, collection: ORDERS_COLLECTION }),
  answerOf: answerOfRows,
});
