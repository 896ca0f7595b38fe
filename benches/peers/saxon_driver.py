"""Saxon-HE on one document, parsed once into its own tree."""

import json
import sys

from protocol import serve
from saxonche import PySaxonApiError, PySaxonProcessor

ALLOWED_PROTOCOLS = "http://saxon.sf.net/feature/allowedProtocols"
ROWS = """serialize(array {{ ({}) ! (if (. instance of node()) then string() else .) }},
    map {{ 'method': 'json' }})"""
# The values are read inside Saxon, so that none crosses into Python while the clock runs.
READ = "string-length(string-join(data(({}))))"


def main(argument: str, serializes: bool) -> None:
    saxon = PySaxonProcessor(license=False)
    if argument == "--version":
        print(saxon.version)
        return
    saxon.set_configuration_property(ALLOWED_PROTOCOLS, "file")
    processor = saxon.new_xquery_processor()
    processor.set_context(xdm_item=saxon.parse_xml(xml_file_name=argument))

    def evaluate(query: str) -> str:
        processor.set_query_content(query)
        return str(processor.run_query_to_value().head.string_value)

    def serialized(query: str) -> str:
        processor.set_query_content(query)
        return str(processor.run_query_to_string())

    if serializes:
        serve(lambda query: json.dumps(serialized(query)), serialized, PySaxonApiError)
        return
    serve(
        lambda query: evaluate(ROWS.format(query)),
        lambda query: evaluate(READ.format(query)),
        PySaxonApiError,
    )


if __name__ == "__main__":
    main(sys.argv[-1], sys.argv[1] == "--serialize")
