<?xml version="1.0" encoding="UTF-8"?>
<recipe course="dessert" serves="4">
  <title>Baked pears</title>
  <ingredient amount="4">pears</ingredient>
  <ingredient amount="20" unit="g">butter</ingredient>
  <ingredient amount="4" unit="tsp">honey</ingredient>
  <ingredient amount="1">lemon</ingredient>
  <step minutes="5">Halve and core the pears, and rub them with lemon.</step>
  <step minutes="30">Dot with butter and honey, and bake at 190 °C until a knife slides in.</step>
  <note>Hard pears work best.</note>
</recipe>
