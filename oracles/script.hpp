// Parses a file statement by statement, up to its first `solve`, into a Script.
#pragma once

#include "data_section.hpp"
#include "declarations.hpp"
#include "statements.hpp"

namespace slr {

namespace ampl {

struct Command {
  std::string_view word;  // let, fix, unfix, drop, restore, objective, check, for, if or solve
  Place place;
  Node indexing{};
  Node target{};
  std::string_view suffix{};
  std::optional<Node> value{};  // what is assigned, or the condition
  std::vector<Command> body{}, otherwise{};
};

struct Script {
  Symbols symbols;
  std::vector<DataStatement> data;
  std::vector<Command> commands, checks;
  std::vector<std::string> skipped;     // each kind once
  bool has_late_data = false;           // data after the first `solve` was skipped
  std::optional<Place> skipped_start;   // a starting value that was not read
  std::vector<const Source*> unread{};  // of the data files that the caller has given

  void note_skipped(std::string_view what) {
    if (std::ranges::find(skipped, what) == skipped.end()) skipped.emplace_back(what);
  }
};

class ScriptReader : Declarations {
 public:
  enum class File { model, data };
  enum class LateData { skipped, read };  // of data that seems meant for a later problem

  ScriptReader(const Source& source, File file, Script& script, const BlackBoxes& black_boxes)
      : Declarations(source, script.symbols),
        script_(script),
        black_boxes_(black_boxes),
        file_(file),
        mode_(file == File::data ? Mode::data : Mode::model) {}

  void read(LateData late_data) {
    late_data_ = late_data;
    while (!in.at_end() && !finished_) {
      read_statement();
      close_scope(0);
      declaring = nullptr;
    }
    if (solved_) read_rest();
  }

 private:
  // AMPL leaves a data section at its first command. Files that go on with data are read, too.
  enum class Mode { model, data, after_data };
  Script& script_;
  const BlackBoxes& black_boxes_;
  File file_;
  Mode mode_;
  LateData late_data_ = LateData::skipped;
  bool finished_ = false, solved_ = false;
  std::optional<Place> reset_;  // of a `reset` that has a model to forget
  Index blocks_ = 0, branches_ = 0;

  void read_statement() {
    if (in.accept(";")) return;
    if (is_lenient() && sees_starting_values()) {
      skip_starting_values();
      return;
    }
    if (sees_data()) {
      script_.data.push_back(read_data_statement(in, symbols));
      return;
    }
    if (mode_ == Mode::data) mode_ = Mode::after_data;
    if (sees_declaration()) {
      read_declaration();
    } else if (in.sees("data") || in.sees("model")) {
      switch_mode();
    } else if (in.sees("end") || in.sees("quit") || in.sees("exit")) {
      finished_ = true;
    } else if (in.sees("check")) {
      read_check();
    } else {
      read_command(script_.commands);
    }
  }

  bool sees_data() const {
    if (mode_ == Mode::model || !is_one_of(in.current.text, {"param", "set", "var"})) return false;
    const std::string_view next = in.peek().text;
    return mode_ == Mode::data || file_ == File::data || next == ":" || next == "default" ||
           symbols.find(next) != nullptr;
  }

  void switch_mode() {
    const Place place = in.place();
    const std::string_view word = in.take().text;
    if (in.accept(";"))
      mode_ = word == "data" ? Mode::data : Mode::model;
    else if (word == "data")
      read_named_file(place);
    else
      fail(place, "'model' needs a ';' after it: a model file reads no other file");
  }

  // `data NAME;` opens nothing. It says where a file that the caller has given is to be read.
  void read_named_file(Place place) {
    const std::string_view rest = in.content().substr(in.current.offset);
    const bool is_quoted = in.current.kind == Token::string;
    const std::string_view spelling =
        is_quoted ? in.current.text : rest.substr(0, rest.find_first_of("; \t\n"));
    const auto without_folder = [](const std::string& path) {
      return path.substr(path.find_last_of("/\\") + 1);
    };
    const std::string name = without_folder(is_quoted ? unquoted(spelling) : std::string(spelling));
    const auto file = std::ranges::find_if(
        script_.unread, [&](const Source* one) { return without_folder(one->name) == name; });
    if (file == script_.unread.end())
      fail(place, "a model file reads no other file by itself: if '" + shortened(name) +
                      "' is a data file, name it after the model on the command line, and in one "
                      "'data' line only; otherwise 'data' needs a ';' after it");
    in.current = scan(in.content(), in.current.offset + spelling.size());

    ScriptReader reader(**file, File::data, script_, black_boxes_);
    script_.unread.erase(file);
    reader.read(late_data_);
    solved_ = reader.solved_;
    finished_ = reader.solved_;
  }

  // ---- Declarations -----------------------------------------------------------------------------

  // A name, perhaps an indexing, and a colon. So a constraint may be named `end` or `option`.
  bool sees_label() {
    if (in.current.kind != Token::name) return false;
    const Token next = in.peek();
    return (next.text == "{" ? in.after_brackets(next, "}") : next).text == ":";
  }
  static bool is_declaration_word(std::string_view word) {
    return is_one_of(word, {"var", "param", "set", "minimize", "maximize", "function", "suffix",
                            "subject", "subj", "s.t."});
  }
  bool sees_declaration() {
    if (is_declaration_word(in.current.text)) return true;
    if (is_one_of(in.current.text, {"check", "for", "let"})) return false;
    const bool prints = is_one_of(in.current.text, {"display", "print", "printf"});
    if (prints && (in.peek().text != ":" || !sees_relation_ahead())) return false;
    return sees_label();
  }
  bool sees_relation_ahead() const {
    Token token = in.current;
    while (token.kind != Token::end && !is_one_of(token.text, {";", "<=", ">=", "="}))
      token = in.after(token);
    return token.kind != Token::end && token.text != ";";
  }

  void read_declaration() {
    if (reset_)
      fail(*reset_, not_in_subset("reset") + " between declarations; keep one model in a file");
    if (file_ == File::data && !in.sees("suffix"))
      in.fail("a data file holds data and commands; this declaration belongs in the model file");
    if (in.accept("var")) {
      read_variable();
    } else if (in.accept("param")) {
      read_parameter();
    } else if (in.accept("set")) {
      read_set();
    } else if (in.sees("minimize") || in.sees("maximize")) {
      read_objective(in.take().text == "minimize" ? 1 : -1);
    } else if (in.accept("function")) {
      read_function();
    } else if (in.accept("suffix")) {
      read_suffix();
      in.accept("IN");
    } else if (accept_subject_to() && !sees_constraint()) {
      return;  // the words stand alone, as a heading
    } else {
      read_constraint();
    }
    in.expect(";");
  }

  bool accept_subject_to() {
    if (in.accept("s.t.")) return true;
    if (!(in.sees("subject") || in.sees("subj")) || sees_label()) return false;
    in.take();
    in.expect("to");
    return true;
  }
  bool sees_constraint() {
    if (in.current.kind != Token::name) return false;
    const std::string_view word = in.current.text;
    return sees_label() || !(is_declaration_word(word) || is_command_word(word));
  }

  void read_function() {
    Entity& entity = declare(Entity::function);
    const std::string name(entity.name);
    if (!black_boxes_.contains(name))
      fail(entity.place,
           "the function " + name + " needs a program: pass --oracle " + name + "=COMMAND");
    entity.black_box =
        std::make_shared<std::pair<std::string, Function>>(name, black_boxes_.at(name));
  }

  std::string_view read_suffix() {
    if (!is_one_of(in.current.text, {"lipschitz", "error", "curvature"}))
      in.unexpected("the suffix 'lipschitz', 'curvature' or 'error'");
    return in.take().text;
  }

  // ---- Commands ---------------------------------------------------------------------------------

  static bool is_skipped_word(std::string_view word) {
    return is_one_of(word, {"display", "print", "printf", "option", "options", "reset"});
  }
  static bool is_command_word(std::string_view word) {
    return is_skipped_word(word) ||
           is_one_of(word, {"let", "fix", "unfix", "drop", "restore", "objective", "check", "for",
                            "solve", "data", "model", "end"});
  }
  static bool is_other_word_of_ampl(std::string_view word) {
    return is_one_of(
        word, {"arc",        "break",   "call",    "cd",   "close",     "commands",  "continue",
               "csvdisplay", "delete",  "environ", "exit", "expand",    "include",   "load",
               "node",       "problem", "purge",   "quit", "read",      "redeclare", "reload",
               "remove",     "repeat",  "shell",   "show", "solexpand", "solution",  "table",
               "unload",     "update",  "write",   "xref"});
  }
  Command start_command() {
    const Place place = in.place();
    return {in.take().text, place};
  }

  void read_check() {
    Command check = start_command();
    if (in.accept(";")) return;  // the command that runs the checks, as `solve` does
    check.indexing = indexing();
    in.accept(":");
    check.value = without_variables([&] { return condition(); });
    in.expect(";");
    script_.checks.push_back(std::move(check));
  }

  void read_command(std::vector<Command>& commands) {
    const std::string_view word = in.current.text;
    const Index outer = scope();
    if (is_skipped_word(word))
      skip_command();
    else if (is_one_of(word, {"let", "fix", "unfix", "drop", "restore", "objective"}))
      read_change(commands);
    else if (word == "for")
      commands.push_back(read_loop());
    else if (word == "if")
      commands.push_back(read_branch());
    else if (word == "solve")
      commands.push_back(read_solve());
    else if (is_command_word(word) || is_other_word_of_ampl(word))
      in.refuse();
    else if (!in.accept(";"))
      in.unexpected("a statement");
    close_scope(outer);
  }

  void read_change(std::vector<Command>& commands) {
    Command command = start_command();
    command.indexing = indexing();
    command.target = reference();
    const Entity& entity = *command.target.entity;
    const bool is_skipped = is_lenient() && command.word == "let" && entity.is_decision();
    if (command.word == "let" && in.accept(".")) command.suffix = read_suffix();
    require_target(command);
    const bool assigns = command.word == "let" || (command.word == "fix" && in.sees(":="));
    const bool names_entry =
        assigns || command.word == "objective" || !command.target.parts.empty();
    if (names_entry && !is_skipped) require_subscripts(command.target);
    if (assigns) {
      in.expect(":=");
      command.value = entity.kind == Entity::set ? set() : value();
      if (entity.kind == Entity::set) require_dimension(*command.value, entity.dimension);
    }
    in.expect(";");
    if (is_skipped)
      script_.skipped_start = command.place;
    else
      commands.push_back(std::move(command));
  }

  static void require_target(const Command& command) {
    const Entity& entity = *command.target.entity;
    const auto require = [&](bool holds, const char* complaint) {
      if (!holds) fail(command.target.place, std::string(entity.name) + complaint);
    };
    if (command.word == "fix" || command.word == "unfix")
      require(entity.is_decision(), " is not a variable that can be fixed");
    else if (command.word == "objective")
      require(entity.kind == Entity::objective, " is not an objective");
    else if (command.word != "let" || !command.suffix.empty())
      require(entity.is_statement(), " is not a constraint or the objective");
    else if (entity.kind == Entity::parameter || entity.kind == Entity::set)
      require(!entity.definition, " is defined in the model; give it a default instead");
    else
      require(entity.kind != Entity::function, " is a function, and takes no value");
  }

  Command read_loop() {
    Command loop = start_command();
    if (!in.sees("{")) in.unexpected("'{'");
    loop.indexing = indexing();
    loop.body = read_block();
    return loop;
  }

  Command read_branch() {
    const Deeper inside(branches_);
    Command branch = start_command();
    branch.value = condition();
    in.expect("then");
    branch.body = read_block();
    if (in.sees(";") && in.peek().text == "else") in.take();
    if (in.accept("else")) branch.otherwise = read_block();
    return branch;
  }

  std::vector<Command> read_block() {
    const Deeper inside(blocks_);
    require_depth(in.place(), blocks_);
    std::vector<Command> commands;
    if (!in.accept("{")) {
      read_command(commands);
      return commands;
    }
    while (!solved_ && !in.accept("}")) read_command(commands);
    return commands;
  }

  Command read_solve() {
    if (branches_ > 0) in.fail(not_in_subset("solve") + " inside an 'if'");
    script_.note_skipped("solve");
    solved_ = true;
    finished_ = true;
    return start_command();
  }

  // ---- What is skipped --------------------------------------------------------------------------

  // The first release passed over the data of variables up to the next semicolon, so it may be
  // faulty, and may swallow the next statement.
  bool sees_starting_values() const {
    if (!in.sees("var") || !sees_data()) return false;
    const Entity* subject = symbols.find(in.peek().text);
    if (subject != nullptr && subject->kind == Entity::variable) return true;
    bool in_heading = true;
    bool names_constant = false;  // `var` may stand for `param`
    for (Token word = in.peek(); !is_one_of(word.text, {";", ""}); word = in.after(word)) {
      if (is_one_of(word.text, {"param", "set"})) return true;
      const Entity* entity = symbols.find(word.text);
      if (in_heading && entity != nullptr && entity->is_constant()) names_constant = true;
      if (word.text == ":=") in_heading = false;
    }
    return !names_constant;
  }
  void skip_starting_values() {
    script_.skipped_start = start_command().place;
    while (!in.at_end() && !in.accept(";")) {
      if (sees_part_of_other_statement()) {
        if (file_ == File::data) in.unexpected("';'");  // the first release read no data files
        script_.note_skipped("a statement that follows a variable's data without a ';'");
      }
      in.take();
    }
  }
  bool sees_part_of_other_statement() const {
    const std::string_view word = in.current.text;
    return is_declaration_word(word) || is_command_word(word) || is_one_of(word, {"<=", ">=", "="});
  }

  void skip_command() {
    const Command command = start_command();
    script_.note_skipped(command.word);
    if (command.word == "reset" && !symbols.entities.empty()) watch_reset(command.place);
    Index brackets = 0;
    Index previous_end = command.place.offset;
    while (!in.at_end() && !in.accept(";")) {
      if (in.sees("}") && brackets == 0 && blocks_ > 0) return;
      require_harmless(brackets == 0 && starts_line(previous_end));
      if (in.sees("{")) ++brackets;
      if (in.sees("}") && brackets > 0) --brackets;
      previous_end = in.take().next;
    }
  }
  bool starts_line(Index previous_end) const {
    const Index gap = in.current.offset - previous_end;
    return in.content().substr(previous_end, gap).find('\n') != std::string_view::npos;
  }
  // Skipping must not swallow the next statement, or an option that changes the problem.
  void require_harmless(bool at_line_start) {
    const std::string_view word = in.current.text;
    if (word.starts_with("/*")) in.unexpected("';'");
    if (word == "relax_integrality" && !is_one_of(in.peek().text, {"0", ";"})) in.refuse();
    if (!at_line_start || symbols.find(word) != nullptr) return;
    if (is_declaration_word(word) || (is_command_word(word) && !is_skipped_word(word)) ||
        sees_label())
      in.unexpected("';'");
  }
  void watch_reset(Place place) {
    if (in.sees(";"))
      reset_ = place;
    else if (!in.sees("options") && !(script_.data.empty() && script_.commands.empty()))
      fail(place, not_in_subset("reset " + std::string(in.current.text)) + " before 'solve'");
  }

  // ---- After the first `solve` ------------------------------------------------------------------

  // In GLPK's dialect, the data section comes after `solve`. Data that another `solve` follows, or
  // that follows a `reset`, is meant for another problem.
  void read_rest() {
    const Index other_problems_end = offset_of_last_solve();
    bool is_reset = false;
    while (!in.at_end() && !sees_alone("end")) {
      is_reset = is_reset || sees_reset();
      if (sees_alone("data"))
        read_late_data(late_data_ == LateData::read ||
                       (!is_reset && in.current.offset > other_problems_end));
      else
        skip_late_statement();
    }
  }
  bool sees_alone(std::string_view word) const {
    return in.sees(word) && is_one_of(in.peek().text, {";", ""});
  }
  bool sees_reset() const {
    return (in.sees("reset") || in.sees("update")) && is_one_of(in.peek().text, {";", "data"});
  }

  Index offset_of_last_solve() const {
    Tokens ahead = in;
    Index last = 0;
    while (!ahead.at_end()) {
      const std::string_view before = ahead.take().text;
      if (before == ";" && ahead.sees("end") && ahead.peek().text == ";") break;
      if (ahead.sees("solve") && is_one_of(before, {";", "{", "}", "then", "else"}))
        last = ahead.current.offset;
    }
    return last;
  }

  void skip_late_statement() {
    if (!in.sees(";")) script_.note_skipped("what follows the first solve");
    try {  // The data may also be for what is declared here, for a report of the solution.
      if (in.accept("param"))
        read_parameter();
      else if (in.accept("set"))
        read_set();
    } catch (const Fault&) {
      in.charge(cost_of_a_fault);  // the model needs none of this
    }
    close_scope(0);
    declaring = nullptr;
    skip_statement();
  }
  void skip_statement() {
    while (!in.at_end())
      if (is_one_of(in.take().text, {";", "}"})) return;
  }

  void read_late_data(bool counts) {
    in.take();
    mode_ = Mode::data;
    while (sees_data() || in.sees(";")) {
      if (counts || in.sees(";")) {
        read_statement();
      } else {
        script_.has_late_data = true;
        script_.note_skipped("the data after the first solve");
        skip_statement();
      }
    }
  }
};

}  // namespace ampl
}  // namespace slr
