<?xml version="1.0" encoding="UTF-8"?>
<bookstore>
  <subject>
    <name>computer</name>
    <branch>
      <place>North</place>
      <book><isbn>000-0001</isbn><title>Networks in Outline</title><quantity>30</quantity></book>
      <book><isbn>000-0002</isbn><title>Database Tuning</title><quantity>5</quantity></book>
      <book><isbn>000-0003</isbn><title>Trees and Twigs</title><quantity>12</quantity></book>
    </branch>
    <branch>
      <place>Harbour</place>
      <book><isbn>000-0001</isbn><title>Networks in Outline</title><quantity>8</quantity></book>
      <book><isbn>000-0003</isbn><title>Trees and Twigs</title><quantity>25</quantity></book>
    </branch>
    <branch>
      <place>Old Town</place>
      <book><isbn>000-0001</isbn><title>Networks in Outline</title><quantity>2</quantity></book>
      <book><isbn>000-0002</isbn><title>Database Tuning</title><quantity>40</quantity></book>
    </branch>
  </subject>
  <subject>
    <name>biology</name>
    <branch>
      <place>North</place>
      <book><isbn>000-0004</isbn><title>The Living Cell</title><quantity>7</quantity></book>
      <book><isbn>000-0005</isbn><title>Pond Life</title><quantity>22</quantity></book>
    </branch>
    <branch>
      <place>Harbour</place>
      <book><isbn>000-0005</isbn><title>Pond Life</title><quantity>9</quantity></book>
    </branch>
  </subject>
</bookstore>
