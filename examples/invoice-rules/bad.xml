<Invoice>
  <ID>A-18</ID>
  <IssueDate>2026-03-02</IssueDate>
  <DueDate>2026-04-01</DueDate>
  <Line><Item>Oak plank</Item><Quantity unit="yard">2.5</Quantity><Price>18.40</Price></Line>
  <Total>64.00</Total>
</Invoice>
