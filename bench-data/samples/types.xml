<?xml version="1.0" encoding="UTF-8"?>
<orders>
  <order id="9007199254740993" code="007">
    <total>1234567890123456789.50</total>
    <weight>1.5e3</weight>
    <paid>true</paid>
    <day>2020-02-29</day>
    <slot>09:30:00.25</slot>
    <placed>2020-02-28T23:59:59.000001</placed>
    <sent>2020-03-01T12:00:00+02:00</sent>
    <note>A note that is longer than a view, with é and 木</note>
    <tag>gift</tag>
    <tag></tag>
    <buyer><name>Buyer A</name><since>1999-12-31</since></buyer>
    <line><price>0.10</price><due>2021-01-01</due><size>1</size><size>2</size></line>
    <line><price>-3.25</price></line>
  </order>
  <order code="1.50"/>
</orders>
