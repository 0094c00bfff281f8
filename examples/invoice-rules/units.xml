<units>
  <unit>piece</unit>
  <unit>metre</unit>
  <unit>hour</unit>
</units>
