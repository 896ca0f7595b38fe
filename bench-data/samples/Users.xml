<?xml version="1.0" encoding="utf-8"?>
<users>
  <row Id="10" Reputation="71" DisplayName="User A" />
  <row Id="11" Reputation="41" DisplayName="User B" />
  <row Id="12" Reputation="176" DisplayName="User C" />
</users>
