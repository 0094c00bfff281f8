<?xml version="1.0" encoding="UTF-8"?>
<recipe course="main" serves="4">
  <title>Red lentil stew</title>
  <ingredient amount="250" unit="g">red lentils</ingredient>
  <ingredient amount="1">onion</ingredient>
  <ingredient amount="2" unit="tsp">cumin</ingredient>
  <ingredient amount="800" unit="ml">water</ingredient>
  <ingredient amount="1">lemon</ingredient>
  <step minutes="8">Fry the chopped onion with the cumin until it turns golden.</step>
  <step minutes="25">Add the rinsed lentils and the water, and simmer until thick.</step>
  <step minutes="1">Squeeze in the lemon <em>off the heat</em>.</step>
  <note>It thickens overnight, so loosen leftovers with water.</note>
</recipe>
