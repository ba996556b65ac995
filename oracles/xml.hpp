// As much of XML as GasLib needs: elements and attributes. Text between the tags is skipped.
#pragma once

#include "source.hpp"

namespace slr::xml {

inline constexpr Index max_depth = 32;
inline constexpr Index max_parts = 600'000;  // elements and attributes

struct Element {
  std::string_view name;  // without its namespace prefix
  Index offset;
  std::map<std::string_view, std::string> attributes{};
  std::vector<Element> children{};
};

class Reader {
 public:
  explicit Reader(const Source& source) : source_(source), rest_(source.content) {}

  Element document() {
    if (!next_tag()) fail("this is not an XML file: it has no element");
    Element root = element(0);
    if (next_tag()) fail("there is more after the end of <" + shortened(root.name) + ">");
    return root;
  }

 private:
  static constexpr Index parts_between_checks = 4096;  // of the run's limits
  const Source& source_;
  std::string_view rest_;
  Index parts_ = 0;

  Index offset() const { return source_.content.size() - rest_.size(); }
  [[noreturn]] void fail(const std::string& cause) const { source_.fail(offset(), cause); }
  void skip(Index count) { rest_.remove_prefix(std::min(count, rest_.size())); }
  bool accept(std::string_view start) {
    if (!rest_.starts_with(start)) return false;
    skip(start.size());
    return true;
  }
  void skip_space() { skip(rest_.find_first_not_of(" \t\n")); }
  [[noreturn]] void expected(const std::string& what) const {
    fail(rest_.empty() ? "the file is cut off"
                       : "expected " + what + " but found " + describe_character(rest_));
  }
  std::string_view through(std::string_view end) {
    const std::string_view before = rest_.substr(0, rest_.find(end));
    skip(before.size());
    if (!accept(end)) expected("");
    return before;
  }
  std::string_view name() {
    const std::string_view word = rest_.substr(0, rest_.find_first_of(" \t\n=/<>\"'"));
    if (word.empty()) expected("a name");
    if (++parts_ > max_parts)
      fail("the file passes the limit of " + std::to_string(max_parts) + " tags and attributes");
    if (parts_ % parts_between_checks == 0) source_.limits.check();
    skip(word.size());
    return word;
  }

  // Passes over text, comments and declarations. False at the end of the file.
  bool next_tag() {
    while (true) {
      skip(rest_.find('<'));
      if (rest_.empty()) return false;
      if (accept("<!--"))
        through("-->");
      else if (accept("<?"))
        through("?>");
      else if (accept("<![CDATA["))
        through("]]>");
      else if (accept("<!"))
        through(">");
      else
        return true;
    }
  }

  // The character for `amp`, `#38` or `#x26`, or 0 if there is none.
  static unsigned code_of(std::string_view entity) {
    static const std::map<std::string_view, unsigned> named{
        {"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}};
    if (!entity.starts_with('#')) return named.contains(entity) ? named.at(entity) : 0;
    const bool hex = entity.starts_with("#x");
    const char* end = entity.data() + entity.size();
    unsigned code = 0;
    const char* stop = std::from_chars(entity.data() + (hex ? 2 : 1), end, code, hex ? 16 : 10).ptr;
    return stop == end && code <= 0x10FFFF ? code : 0;
  }

  std::string unescaped(std::string_view raw) const {
    std::string out;
    for (Index start = raw.find('&'); start != std::string_view::npos; start = raw.find('&')) {
      const Index end = raw.find(';', start);
      const std::string_view entity = raw.substr(start + 1, end - start - 1);
      const unsigned code = code_of(entity);
      if (code == 0 || end == std::string_view::npos) fail("unknown entity &" + shortened(entity));
      out.append(raw.substr(0, start)).append(to_utf8(code));
      raw.remove_prefix(end + 1);
    }
    return out.append(raw);
  }

  void read_attribute(Element& element) {
    const std::string_view key = name();
    skip_space();
    if (!accept("=")) expected("'='");
    skip_space();
    const std::string_view quote = rest_.substr(0, 1);
    if (!accept("\"") && !accept("'")) expected("a quotation mark");
    if (!element.attributes.emplace(key, unescaped(through(quote))).second)
      fail("the attribute " + shortened(key) + " is given twice");
  }

  Element element(Index depth) {
    if (depth > max_depth)
      fail("elements are nested deeper than the limit of " + std::to_string(max_depth));
    const Index start = offset();
    skip(1);
    const std::string_view tag = name();
    Element result{tag.substr(tag.find(':') + 1), start};
    skip_space();
    while (!accept(">")) {
      if (accept("/>")) return result;
      read_attribute(result);
      skip_space();
    }
    while (next_tag() && !rest_.starts_with("</")) result.children.push_back(element(depth + 1));
    if (!accept("</")) fail("the file is cut off inside <" + shortened(tag) + ">");
    if (trimmed(through(">")) != tag) fail("expected </" + shortened(tag) + ">");
    return result;
  }
};

}  // namespace slr::xml
