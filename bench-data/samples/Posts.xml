<?xml version="1.0" encoding="utf-8"?>
<posts>
  <row Id="1" PostTypeId="1" AcceptedAnswerId="3" CreationDate="2023-04-01T09:00:00.000" Score="7" Body="&lt;p&gt;It has turned green.&lt;/p&gt;&#xA;" OwnerUserId="10" Title="How do I clear a pond?" Tags="|ponds|algae|" AnswerCount="2" />
  <row Id="2" PostTypeId="2" ParentId="1" CreationDate="2023-04-01T09:40:00.000" Score="1" Body="&lt;p&gt;Wait.&lt;/p&gt;&#xA;" OwnerUserId="11" />
  <row Id="3" PostTypeId="2" ParentId="1" CreationDate="2023-04-02T18:05:00.000" Score="12" Body="&lt;p&gt;Give it shade.&lt;/p&gt;&#xA;" OwnerUserId="12" />
  <row Id="4" PostTypeId="1" CreationDate="2024-01-15T12:30:00.000" Score="-1" Body="&lt;p&gt;Mine is brown.&lt;/p&gt;&#xA;" Title="Can moss dry out?" Tags="|moss|" AnswerCount="0" />
  <row Id="5" PostTypeId="1" CreationDate="2024-02-20T07:10:00.000" Score="3" Body="&lt;p&gt;For frogs.&lt;/p&gt;&#xA;" OwnerUserId="11" Title="How deep should a pond be?" Tags="|ponds|" AnswerCount="1" />
  <row Id="6" PostTypeId="2" ParentId="5" CreationDate="2024-02-20T08:00:00.000" Score="4" Body="&lt;p&gt;Half a metre.&lt;/p&gt;&#xA;" OwnerUserId="12" />
</posts>
