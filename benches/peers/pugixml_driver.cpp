// pugixml on one document. The protocol is in src/peers/driver.rs.
// With `--parse FILE` it only parses, and exits without freeing the tree.

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <pugixml.hpp>
#include <sstream>
#include <string>

using Clock = std::chrono::steady_clock;

static double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
}

static void append_text(pugi::xml_node node, std::string& out) {
    out += node.value();
    for (pugi::xml_node child : node.children()) append_text(child, out);
}

// Appends each value to `buffer`, and calls `done` after each.
template <class Done>
static void evaluate(const pugi::xml_document& document, const std::string& text,
                     std::string& buffer, Done done) {
    pugi::xpath_query query(text.c_str());
    buffer.clear();
    if (query.return_type() != pugi::xpath_type_node_set) {
        buffer = query.evaluate_string(document);
        return done();
    }
    pugi::xpath_node_set nodes = query.evaluate_node_set(document);
    nodes.sort();
    for (const pugi::xpath_node& node : nodes) {
        if (node.attribute()) buffer += node.attribute().value();
        else append_text(node.node(), buffer);
        done();
    }
}

static std::string json_string(const std::string& text) {
    std::string json = "\"";
    for (unsigned char byte : text) {
        if (byte < 0x20 || byte == '"' || byte == '\\') {
            char escape[7];
            std::snprintf(escape, sizeof escape, "\\u%04x", byte);
            json += escape;
        } else {
            json += static_cast<char>(byte);
        }
    }
    return json + '"';
}

// The rows of the query, or the seconds of each run, with commas between them.
static std::string answer(const pugi::xml_document& document, const std::string& query,
                          double seconds) {
    std::ostringstream items;
    std::string buffer;
    const char* comma = "";
    if (seconds == 0) {
        evaluate(document, query, buffer, [&] {
            items << comma << json_string(buffer);
            comma = ",";
            buffer.clear();
        });
        return items.str();
    }
    Clock::time_point began = Clock::now();
    do {
        Clock::time_point started = Clock::now();
        evaluate(document, query, buffer, [] {});
        double taken = seconds_since(started);
        items << comma << taken;
        comma = ",";
    } while (seconds_since(began) < seconds);
    return items.str();
}

int main(int count, char** arguments) {
    if (count < 2) return 2;
    std::string mode = arguments[1];
    if (mode == "--version") {
        std::cout << PUGIXML_VERSION / 1000 << '.' << PUGIXML_VERSION % 1000 / 10 << '\n';
        return 0;
    }
    pugi::xml_document document;
    pugi::xml_parse_result parsed = document.load_file(arguments[count - 1]);
    if (!parsed) {
        std::cerr << "pugixml: " << parsed.description() << " at byte " << parsed.offset << '\n';
        return 1;
    }
    if (mode == "--parse") std::_Exit(0);

    std::cout << "ok null" << std::endl;
    double seconds;
    for (std::string path; std::cin >> seconds >> std::ws && std::getline(std::cin, path);) {
        std::ostringstream query;
        query << std::ifstream(path).rdbuf();
        try {
            std::string items = answer(document, query.str(), seconds);
            std::cout << "ok [" << items << ']' << std::endl;
        } catch (const pugi::xpath_exception&) {
            std::cout << "inexpressible" << std::endl;
        }
    }
}
