<?xml version="1.0" encoding="UTF-8"?>
<recipe course="starter" serves="4">
  <title>Leek and potato soup</title>
  <ingredient amount="3">leeks</ingredient>
  <ingredient amount="400" unit="g">potatoes</ingredient>
  <ingredient amount="30" unit="g">butter</ingredient>
  <ingredient amount="1000" unit="ml">vegetable stock</ingredient>
  <step minutes="10">Soften the sliced leeks in the butter, <em>without</em> letting them brown.</step>
  <step minutes="20">Add the diced potatoes and the stock, and simmer until a potato breaks under a spoon.</step>
  <step minutes="2">Blend half of the soup and stir it back in.</step>
</recipe>
