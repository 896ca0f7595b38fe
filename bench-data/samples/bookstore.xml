<?xml version="1.0" encoding="UTF-8"?>
<bookstore>
  <subject>
    <name>computer</name>
    <books>
      <book>
        <publisher>Hillside</publisher>
        <title>Networks in Outline</title>
        <author>Author A</author>
        <year>2003</year>
        <price>45.00</price>
        <quantity>30</quantity>
      </book>
      <book>
        <publisher>Riverbank</publisher>
        <title>Database Tuning</title>
        <author>Author B</author>
        <author>Author C</author>
        <year>2005</year>
        <price>32.00</price>
        <quantity>20</quantity>
      </book>
      <book>
        <publisher>Hillside</publisher>
        <title>Trees and Twigs</title>
        <author>Author C</author>
        <author>Author D</author>
        <year>2005</year>
        <price>56.00</price>
        <quantity>10</quantity>
      </book>
      <book>
        <publisher>Hillside</publisher>
        <title>Query Plans</title>
        <author>Author B</author>
        <year>2005</year>
        <price>45.00</price>
        <quantity>25</quantity>
      </book>
      <book>
        <publisher>Riverbank</publisher>
        <title>A First Compiler</title>
        <author>Author E</author>
        <year>2003</year>
        <price>28.50</price>
        <quantity>15</quantity>
      </book>
      <book>
        <publisher>Lighthouse</publisher>
        <title>Sorting at Scale</title>
        <author>Author A</author>
        <author>Author D</author>
        <author>Author F</author>
        <year>2006</year>
        <price>60.00</price>
        <quantity>8</quantity>
      </book>
      <book>
        <publisher>Lighthouse</publisher>
        <title>Tables of Character Codes</title>
        <year>2005</year>
        <price>24.50</price>
        <quantity>40</quantity>
      </book>
    </books>
  </subject>
  <subject>
    <name>biology</name>
    <books>
      <book>
        <publisher>Hillside</publisher>
        <title>The Living Cell</title>
        <author>Author G</author>
        <year>2005</year>
        <price>38.00</price>
        <quantity>12</quantity>
      </book>
      <book>
        <publisher>Riverbank</publisher>
        <title>Pond Life</title>
        <author>Author G</author>
        <author>Author H</author>
        <year>2005</year>
        <price>19.95</price>
        <quantity>35</quantity>
      </book>
      <book>
        <publisher>Riverbank</publisher>
        <title>Mosses &amp; Ferns</title>
        <author>Author H</author>
        <year>2004</year>
        <price>52.00</price>
        <quantity>5</quantity>
      </book>
    </books>
  </subject>
  <subject>
    <name>history</name>
    <books>
      <book>
        <publisher>Lighthouse</publisher>
        <title>Salt Roads</title>
        <author>Author I</author>
        <year>2005</year>
        <price>27.00</price>
        <quantity>18</quantity>
      </book>
      <book>
        <publisher>Hillside</publisher>
        <title>A Century of Maps</title>
        <author>Author I</author>
        <author>Author J</author>
        <year>2006</year>
        <price>74.25</price>
        <quantity>3</quantity>
      </book>
    </books>
  </subject>
</bookstore>
