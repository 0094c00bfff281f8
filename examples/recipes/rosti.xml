<?xml version="1.0" encoding="UTF-8"?>
<recipe course="main" serves="2">
  <title>Rösti with fried eggs</title>
  <ingredient amount="600" unit="g">potatoes</ingredient>
  <ingredient amount="40" unit="g">butter</ingredient>
  <ingredient amount="2">eggs</ingredient>
  <ingredient>salt &amp; pepper</ingredient>
  <step minutes="10">Grate the potatoes, season them, and wring them dry in a towel.</step>
  <step minutes="24">Press them into a pan of foaming butter, and turn the cake <em>once</em>.</step>
  <step minutes="3">Fry the eggs and lay them on top.</step>
</recipe>
