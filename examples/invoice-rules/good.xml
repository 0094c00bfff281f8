<Invoice>
  <ID>A-17</ID>
  <IssueDate>2026-03-02</IssueDate>
  <DueDate>2026-04-01</DueDate>
  <Line><Item>Oak plank</Item><Quantity unit="metre">2.5</Quantity><Price>18.40</Price></Line>
  <Line><Item>Delivery</Item><Quantity unit="piece">1</Quantity><Price>0</Price></Line>
  <Total>46.00</Total>
</Invoice>
