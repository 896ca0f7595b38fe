<?xml version="1.0" encoding="UTF-8"?>
<company>
  <employee>
    <e_no>e01</e_no>
    <name>Employee A</name>
    <age>34</age>
    <qualification>BSc</qualification>
    <qualification>MSc</qualification>
    <hobby>football</hobby>
    <hobby>movie</hobby>
    <training>
      <title>Databases</title>
      <grade>A</grade>
      <trainer>Trainer X</trainer>
      <trainer>Trainer Y</trainer>
    </training>
    <training>
      <title>First aid</title>
      <trainer>Trainer Z</trainer>
    </training>
  </employee>
  <employee>
    <e_no>e02</e_no>
    <name>Employee B</name>
    <age>28</age>
    <qualification>BA</qualification>
    <hobby>football</hobby>
    <training>
      <title>Accounting</title>
      <grade>B</grade>
      <trainer>Trainer X</trainer>
    </training>
  </employee>
  <employee>
    <e_no>e03</e_no>
    <name>Employee C</name>
    <age>45</age>
    <qualification>PhD</qualification>
    <training>
      <title>Leadership</title>
      <grade>B</grade>
    </training>
    <training>
      <title>Databases</title>
      <grade>C</grade>
      <trainer>Trainer Y</trainer>
    </training>
  </employee>
  <employee>
    <e_no>e04</e_no>
    <name>Employee D</name>
    <age>39</age>
    <hobby>chess</hobby>
    <hobby>reading</hobby>
    <training>
      <title>First aid</title>
      <grade>A</grade>
      <trainer>Trainer Z</trainer>
    </training>
  </employee>
  <employee>
    <e_no>e05</e_no>
    <name>Employee E</name>
    <age>31</age>
    <hobby>swimming</hobby>
    <hobby>football</hobby>
    <hobby>chess</hobby>
    <training>
      <title>Accounting</title>
    </training>
  </employee>
  <employee>
    <e_no>e06</e_no>
    <name>Employee F</name>
    <age>52</age>
    <qualification>Diploma</qualification>
    <hobby>movie</hobby>
  </employee>
  <employee>
    <e_no>e07</e_no>
    <name>Employee G</name>
    <age>23</age>
  </employee>
</company>
