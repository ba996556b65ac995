// A black box that is an outside program: inputs as arguments, values on its last line of output.
#pragma once

#include "cache.hpp"
#include "cache_file.hpp"
#include "source.hpp"

namespace slr {

// Runs `command x1 x2 …`, never twice at one point. Each run gives one value for each name, and
// counts as one evaluation towards the limits.
class Program {
 public:
  std::shared_ptr<CacheFile> file;                       // if given, gets each new run
  std::function<void(const std::string& call)> waiting;  // called often while the program runs

  Program(std::vector<std::string> names, std::string command, Limits limits = {})
      : names_(std::move(names)),
        command_(std::move(command)),
        limits_(std::move(limits)),
        digits_(names_.size()) {
    oracle_ = detail::joined(names_, ",");
  }

  const std::vector<std::string>& names() const { return names_; }
  const std::string& command() const { return command_; }

  // How far value n may be off, to judge by the digits that the program prints.
  double printing_error(Index n) const { return digits_[n].error(); }

  const Vector& values_at(const Vector& x) {
    if (const Vector* values = known_.find(x)) return *values;
    limits_.check();
    limits_.count_evaluation();
    const Vector values = run(x);
    Vector numbers = x;
    numbers.insert(numbers.end(), values.begin(), values.end());
    const Vector& stored = known_.store(x, values);  // first, since the file may fail
    if (file) file->append({oracle_, command_, numbers});
    return stored;
  }

  // Learns a run from a cache file. False if it is not this program's.
  bool take(const CacheFile::Run& run) {
    if (!CacheFile::matches(run.oracle, oracle_) || !CacheFile::matches(run.command, command_) ||
        run.numbers.size() < names_.size())
      return false;
    const auto first_value = run.numbers.end() - std::ssize(names_);
    const Vector values(first_value, run.numbers.end());
    for (Index n = 0; n < values.size(); ++n) digits_[n].see(exact_text(values[n]));
    known_.store({run.numbers.begin(), first_value}, values);
    return true;
  }

 private:
  std::vector<std::string> names_;
  std::string oracle_;  // the names, with commas between them
  std::string command_;
  Limits limits_;
  std::vector<PrintedDigits> digits_;
  Cache<Vector> known_;

  Vector run(const Vector& x) {
    std::vector<std::string> words{"sh", "-c", command_ + " \"$@\"", "sh"};
    std::string call = "the oracle " + oracle_ + " (" + command_;
    for (const double input : x) {
      words.push_back(exact_text(input));
      call += " " + words.back();
    }
    call += ")";
    std::string line;
    int code = 0;
    try {
      code = Child(words).finish(line, limits_, [&] {
        if (waiting) waiting(call);
      });
    } catch (const Stop& stop) {
      throw Stop{stop.status, stop.reason + " while " + call + " was running"};
    }
    if (code == 126 || code == 127) throw OracleFailure(call + " was not found or cannot be run");
    if (code != 0) throw OracleFailure(call + " failed with exit code " + std::to_string(code));
    return values_in(decoded(line), call);
  }

  Vector values_in(const std::string& line, const std::string& call) {
    const std::vector<std::string> words = words_of(line);
    Vector values;
    for (const std::string& word : words)
      if (const auto value = parse_number(with_plain_exponent(word))) values.push_back(*value);
    if (words.size() != names_.size() || values.size() != names_.size())
      throw OracleFailure(
          call + " printed '" + shortened(line) + "', which is not " +
          (names_.size() == 1 ? "a number" : std::to_string(names_.size()) + " numbers"));
    for (Index n = 0; n < words.size(); ++n) digits_[n].see(with_plain_exponent(words[n]));
    return values;
  }
};

// Value n of a program, as a function.
inline Function output_of(const std::shared_ptr<Program>& program, Index n) {
  return [program, n](const Vector& x) { return program->values_at(x).at(n); };
}

// Gives the programs the runs that the file holds, and makes them append their new ones to it.
inline void use_cache_file(const std::string& path,
                           const std::vector<std::shared_ptr<Program>>& programs) {
  const auto file = std::make_shared<CacheFile>(path, [&](const CacheFile::Run& run) {
    bool taken = false;
    for (const auto& program : programs) taken = program->take(run) || taken;
    return taken;
  });
  for (const auto& program : programs) program->file = file;
}

// The function of a program that has one value.
inline Function program(const std::string& name, const std::string& command,
                        const Limits& limits = {}) {
  return output_of(std::make_shared<Program>(std::vector{name}, command, limits), 0);
}

}  // namespace slr
