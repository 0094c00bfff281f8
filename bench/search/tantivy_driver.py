"""Runs the search benchmark's work on tantivy. It reads a request as JSON, and prints the answer as JSON."""

import json
import sys
import time

from tantivy import Document, Filter, Index, Occur, Query, SchemaBuilder, SnippetGenerator, TextAnalyzerBuilder, Tokenizer

FACETS = ["year", "topic"]


def analyser_for(analysis):
    builder = TextAnalyzerBuilder(Tokenizer.simple()).filter(Filter.lowercase())
    if "stop words" in analysis:
        builder = builder.filter(Filter.stopword("english"))
    if "stems" in analysis:
        builder = builder.filter(Filter.stemmer("english"))
    return builder.build()


def index_of(documents, analyser):
    builder = SchemaBuilder()
    builder.add_text_field("id", stored=True, tokenizer_name="raw")
    builder.add_text_field("text", stored=True, tokenizer_name="chosen")
    for facet in FACETS:
        builder.add_text_field(facet, fast=True, tokenizer_name="raw")
    index = Index(builder.build())
    index.register_tokenizer("chosen", analyser)
    writer = index.writer(num_threads=1)
    for fields in documents:
        writer.add_document(Document(**fields))
    writer.commit()
    writer.wait_merging_threads()
    index.reload()
    return index


def rank(request):
    documents = [{"id": one["id"], "text": one["text"]} for one in request["documents"]]
    rankings = {}
    for analysis in ["plain words", "stems", "stems and stop words"]:
        index = index_of(documents, analyser_for(analysis))
        searcher = index.searcher()
        results = (searcher.search(index.parse_query(text, ["text"]), 10) for text in request["texts"])
        rankings[analysis] = [[searcher.doc(address)["id"][0] for _, address in result.hits] for result in results]
    return rankings


def page_of_hits(index, analyser, text, typos):
    schema, searcher = index.schema, index.searcher()
    clauses = []
    for term in analyser.analyze(text):
        # A fuzzy query neither scores by BM25 nor marks snippets, so the exact term goes with it.
        forms = [Query.term_query(schema, "text", term)]
        if typos:
            forms.append(Query.fuzzy_term_query(schema, "text", term, distance=typos))
        clauses.append((Occur.Must, Query.boolean_query([(Occur.Should, form) for form in forms])))
    query = Query.boolean_query(clauses)
    result = searcher.search(query, 10, count=True)
    snippets = SnippetGenerator.create(searcher, query, schema, "text")
    for _, address in result.hits:
        snippets.snippet_from_doc(searcher.doc(address)).to_html()
    searcher.aggregate(query, {facet: {"terms": {"field": facet, "size": 10}} for facet in FACETS})
    return result.count


def measure(request):
    documents = [
        {"id": one["id"], "text": f"{one['title']} {one['body']}", **{facet: one[facet] for facet in FACETS}}
        for one in request["papers"]
    ]
    analysers = {None: analyser_for("plain words"), "en": analyser_for("stems and stop words")}
    indexes = {language: index_of(documents, analyser) for language, analyser in analysers.items()}
    answers = []
    for case in request["cases"]:
        counts, times = [], []
        for run in range(-request["runs"], request["runs"]):
            for text in case["texts"]:
                start = time.perf_counter()
                counts.append(page_of_hits(indexes[case["language"]], analysers[case["language"]], text, case["typos"]))
                if run >= 0:
                    times.append((time.perf_counter() - start) * 1000)
        answers.append({"counts": counts, "times": times})
    return answers


given = json.load(sys.stdin)
json.dump(rank(given) if given["work"] == "rank" else measure(given), sys.stdout)
