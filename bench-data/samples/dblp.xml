<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE dblp SYSTEM "dblp.dtd">
<dblp>
  <article mdate="2021-03-02" key="journals/a/A20">
    <author>Author A</author>
    <author>Author &Ouml;</author>
    <title>Joins on <i>k</i> Sorted Lists.</title>
    <year>2020</year>
    <journal>Journal A</journal>
  </article>
  <article mdate="2022-01-14" key="journals/a/B21">
    <author>Author B</author>
    <title>Labels That Last.</title>
    <year>2021</year>
    <journal>Journal A</journal>
  </article>
  <inproceedings mdate="2021-09-30" key="conf/c/AB21">
    <author>Author A</author>
    <author>Author B</author>
    <title>Grouping Trees.</title>
    <year>2021</year>
    <crossref>conf/c/2021</crossref>
  </inproceedings>
  <inproceedings mdate="2021-09-30" key="conf/c/A21">
    <author>Author A</author>
    <title>Twigs in Columns.</title>
    <year>2021</year>
    <crossref>conf/c/2021</crossref>
  </inproceedings>
  <proceedings mdate="2021-09-30" key="conf/c/2021">
    <editor>Editor A</editor>
    <title>Proceedings of Conference C.</title>
    <year>2021</year>
    <publisher>Hillside</publisher>
  </proceedings>
</dblp>
