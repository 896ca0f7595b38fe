<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/" xml:lang="en">
  <page>
    <title>Pond</title>
    <ns>0</ns>
    <id>1</id>
    <revision>
      <id>101</id>
      <timestamp>2024-03-01T10:00:00Z</timestamp>
      <text xml:space="preserve">A '''pond''' is smaller than a [[lake]].&lt;ref&gt;Pond Life&lt;/ref&gt;</text>
    </revision>
  </page>
  <page>
    <title>Ponds</title>
    <ns>0</ns>
    <id>2</id>
    <redirect title="Pond"/>
    <revision>
      <id>102</id>
      <timestamp>2019-07-21T08:30:00Z</timestamp>
      <text xml:space="preserve">#REDIRECT [[Pond]]</text>
    </revision>
  </page>
  <page>
    <title>Lake</title>
    <ns>0</ns>
    <id>3</id>
    <revision>
      <id>103</id>
      <timestamp>2022-11-05T17:45:12Z</timestamp>
      <text xml:space="preserve">A '''lake''' is still water with land all round.</text>
    </revision>
  </page>
</mediawiki>
