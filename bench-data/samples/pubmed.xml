<?xml version="1.0" encoding="UTF-8"?>
<PubmedArticleSet>
  <PubmedArticle>
    <MedlineCitation>
      <PMID Version="1">1</PMID>
      <Article>
        <Journal><JournalIssue><PubDate><Year>2019</Year></PubDate></JournalIssue></Journal>
        <ArticleTitle>Growth of <i>E. coli</i> in ponds.</ArticleTitle>
        <Abstract>
          <AbstractText Label="METHODS">Ponds were sampled.</AbstractText>
          <AbstractText Label="RESULTS">Growth was slow.</AbstractText>
        </Abstract>
        <AuthorList>
          <Author><LastName>Author</LastName><Initials>A</Initials></Author>
          <Author><LastName>Author</LastName><Initials>B</Initials></Author>
        </AuthorList>
      </Article>
      <MeshHeadingList>
        <MeshHeading><DescriptorName>Ponds</DescriptorName></MeshHeading>
        <MeshHeading><DescriptorName>Bacteria</DescriptorName></MeshHeading>
      </MeshHeadingList>
    </MedlineCitation>
    <PubmedData>
      <ArticleIdList>
        <ArticleId IdType="pubmed">1</ArticleId>
        <ArticleId IdType="doi">10.0000/1</ArticleId>
      </ArticleIdList>
    </PubmedData>
  </PubmedArticle>
  <PubmedArticle>
    <MedlineCitation>
      <PMID Version="1">2</PMID>
      <Article>
        <Journal><JournalIssue><PubDate><Year>2020</Year></PubDate></JournalIssue></Journal>
        <ArticleTitle>CO<sub>2</sub> above ponds.</ArticleTitle>
        <Abstract>
          <AbstractText Label="RESULTS">Levels rose.</AbstractText>
        </Abstract>
        <AuthorList>
          <Author><LastName>Author</LastName><Initials>B</Initials></Author>
        </AuthorList>
      </Article>
      <MeshHeadingList>
        <MeshHeading><DescriptorName>Ponds</DescriptorName></MeshHeading>
      </MeshHeadingList>
    </MedlineCitation>
    <PubmedData>
      <ArticleIdList>
        <ArticleId IdType="pubmed">2</ArticleId>
      </ArticleIdList>
    </PubmedData>
  </PubmedArticle>
  <PubmedArticle>
    <MedlineCitation>
      <PMID Version="1">3</PMID>
      <Article>
        <Journal><JournalIssue><PubDate><MedlineDate>2020 Nov-Dec</MedlineDate></PubDate></JournalIssue></Journal>
        <ArticleTitle>Notes on soil.</ArticleTitle>
      </Article>
      <MeshHeadingList>
        <MeshHeading><DescriptorName>Soil</DescriptorName></MeshHeading>
        <MeshHeading><DescriptorName>Bacteria</DescriptorName></MeshHeading>
      </MeshHeadingList>
    </MedlineCitation>
    <PubmedData>
      <ArticleIdList>
        <ArticleId IdType="pubmed">3</ArticleId>
      </ArticleIdList>
    </PubmedData>
  </PubmedArticle>
</PubmedArticleSet>
