<?xml version="1.0" encoding="UTF-8"?>
<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">
  <BkToCstmrStmt>
    <GrpHdr><MsgId>M-2024-05</MsgId><CreDtTm>2024-06-01T06:00:00Z</CreDtTm></GrpHdr>
    <Stmt>
      <Id>2024-05</Id>
      <Acct><Id><IBAN>XX00EXAMPLE0001</IBAN></Id><Ccy>EUR</Ccy></Acct>
      <Bal>
        <Tp><CdOrPrtry><Cd>OPBD</Cd></CdOrPrtry></Tp>
        <Amt Ccy="EUR">1000.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2024-04-30</Dt></Dt>
      </Bal>
      <Bal>
        <Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp>
        <Amt Ccy="EUR">2045.60</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2024-05-31</Dt></Dt>
      </Bal>
      <Ntry>
        <Amt Ccy="EUR">1250.00</Amt><CdtDbtInd>CRDT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>2024-05-02</Dt></BookgDt><AcctSvcrRef>000101</AcctSvcrRef>
        <NtryDtls>
          <TxDtls>
            <Amt Ccy="EUR">1250.00</Amt>
            <RltdPties><Dbtr><Pty><Nm>Customer A</Nm></Pty></Dbtr></RltdPties>
            <RmtInf><Ustrd>Invoice 17</Ustrd><Ustrd>and 18</Ustrd></RmtInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
      <Ntry>
        <Amt Ccy="EUR">199.90</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>2024-05-15</Dt></BookgDt><AcctSvcrRef>000102</AcctSvcrRef>
        <NtryDtls>
          <TxDtls>
            <Amt Ccy="EUR">120.00</Amt>
            <RltdPties><Cdtr><Pty><Nm>Supplier B</Nm></Pty></Cdtr></RltdPties>
            <RmtInf><Ustrd>Rent</Ustrd></RmtInf>
          </TxDtls>
          <TxDtls>
            <Amt Ccy="EUR">79.90</Amt>
            <RltdPties><Cdtr><Pty><Nm>Supplier C</Nm></Pty></Cdtr></RltdPties>
            <RmtInf><Ustrd>Paper</Ustrd></RmtInf>
          </TxDtls>
        </NtryDtls>
      </Ntry>
      <Ntry>
        <Amt Ccy="EUR">4.50</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>2024-05-31</Dt></BookgDt><AcctSvcrRef>000103</AcctSvcrRef>
      </Ntry>
    </Stmt>
  </BkToCstmrStmt>
</Document>
