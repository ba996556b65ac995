// The reader against glpsol, whose language shares AMPL's linear part. Both read generated models
// that use sets, indexings and every form of data, and must arrive at the same linear program.
#include "oracles/model.hpp"
#include "oracles/random_problem.hpp"
#include "support.hpp"

namespace {
using Words = std::vector<std::string>;
using Keys = std::vector<Words>;
using slr::detail::joined;

Keys product(const std::vector<Words>& sets) {
  Keys keys{{}};
  for (const Words& set : sets) {
    Keys longer;
    for (const Words& key : keys)
      for (const std::string& member : set) {
        longer.push_back(key);
        longer.back().push_back(member);
      }
    keys = longer;
  }
  return keys;
}

// Writes one model. The sets are A and B of names, N of numbers, and E and T of pairs and triples.
class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  std::string model() {
    std::string text = R"(
      set A; set B; set N; set E within A cross B; set T dimen 3; set F{A} default {};
      param n integer, > 0; param a{A}; param c{A} default 4; param b{B} >= -9; param s{A} symbolic;
      param e{E}; param m{A, B} default 1; param k{A, B}; param t{A, B, N} default 0;
      param r{i in 0..n} := if i = 0 then 1 else r[i-1] + i;
      var x{i in A} >= -abs(a[i]), <= 20 + c[i]; var y{E} integer, >= 0, <= n; var z{0..n} binary;
      var w{A, N} >= -1; set U := setof{(u, v) in E} u;
    )";
    text += "minimize f: " + linear() + ";\n";
    for (int row = 0; row < 8; ++row) text += constraint("c" + std::to_string(row));
    return text + "solve;\ndata;\n" + data() + "end;\n";
  }

 private:
  Random random_;
  Words a_, b_, n_;

  bool chance() { return random_.below(2) == 0; }
  std::string one_of(const Words& words) { return words[random_.below(words.size())]; }
  template <class Item>
  std::vector<Item> some_of(const std::vector<Item>& items) {
    std::vector<Item> chosen;
    for (const Item& item : items) {
      if (!chosen.empty() && chance()) continue;
      const auto place = static_cast<std::ptrdiff_t>(random_.below(chosen.size() + 1));
      chosen.insert(chosen.begin() + place, item);
    }
    return chosen;
  }

  // ---- Expressions. In a form, # is a constant, ? a condition and @ a set of numbers. -----------

  std::string filled(const Words& forms, int depth) {
    std::string text;
    for (const char c : one_of(forms)) {
      if (c == '#')
        text += constant(depth - 1);
      else if (c == '?')
        text += condition(depth - 1);
      else if (c == '@')
        text += numbers(depth - 1);
      else
        text += c;
    }
    return text;
  }
  std::string constant(int depth) {
    if (depth <= 0) return one_of({"2", "3", ".5", "1e1", "n", "r[n]", "card(E)", "card(T)"});
    return filled({"# + #", "# - #", "#*#", "#/4", "(-#)", "(-2^2)", "(2**-1)", "(# less #)",
                   "(floor(abs(#)) mod 3)", "(ceil(#) div 2)", "min(#, #, #)", "card(@)",
                   "(if ? then # else #)", "(if ? then #)", "(sum{@} #)", "(prod{1..2} #)"},
                  depth);
  }
  std::string condition(int depth) {
    if (depth <= 0)
      return filled({"# < #", "# >= #", "# <> #", "# == #", "# in N", "# not in N"}, 1);
    return filled(
        {"? and ?", "? or ?", "? && (? || ?)", "not (?)", "not # < #", "(@) within (@)", "# > #"},
        depth);
  }
  std::string numbers(int depth) {
    if (depth <= 0) return one_of({"N", "1..n", "n..-2 by -2", "{2, 7}", "0..2 by .5", "3..1"});
    return filled({"@ union @", "@ inter @", "@ diff @", "@ symdiff @", "(if ? then @ else @)"},
                  depth);
  }
  std::string linear() {
    const Words terms{"sum{i in A} (a[i] + #)*x[i]",
                      "sum{i in A, j in B: m[i,j] > # or ?} (k[i,j] - b[j])*x[i]",
                      "sum{(i, j) in E} (e[i,j] + m[i,j])*y[i,j]",
                      "sum{j in B, (i, j) in E: i != j} b[j]*y[i,j]",
                      "sum{i in A, j in B: (i, j) in E and e[i,j] > 0} y[i,j]/2",
                      "sum{(i, j) in {A, B} diff E} k[i,j]*x[i]",
                      "sum{(i, j, h) in T} (t[i,j,h] + h)*w[i,h]",
                      "sum{i in A, h in N} w[i,h]*sum{j in B} t[i,j,h]",
                      "sum{h in N, (i, j, h) in T} c[i]*w[i,h]",
                      "sum{i in A, h in F[i]} h*w[i,h]",
                      "sum{i in A} (b[s[i]] + max{j in B} k[i,j])*x[i]",
                      "sum{i in A: exists{j in B} (i, j) in E and m[i,j] < 2} x[i]",
                      "sum{i in A: forall{j in B} k[i,j] > -5} x[i]",
                      "sum{i in U} c[i]*x[i]",
                      "sum{i in A inter B} x[i]",
                      "sum{i in 0..n: i > 0 and r[i-1] > 1} r[i]*z[i]",
                      "sum{i in 1..n, j in i..n by 2} (z[j] - #*z[i-1])",
                      "sum{i in @} i*z[0]",
                      "(if ? then z[0] else #*z[n])"};
    return filled(terms, 3) + one_of({" + ", " - "}) + filled(terms, 2);
  }
  std::string constraint(const std::string& name) {
    const std::string head = one_of({"s.t. ", "subject to ", ""}) + name;
    const std::string relation = one_of({" <= ", " >= ", " = "});
    return head +
           one_of({": " + linear() + relation + linear(), ": -50 <= " + linear() + " <= 50",
                   "{p in A: c[p] > 0}: a[p]*x[p] + " + constant(2) + relation + linear(),
                   "{(p, q) in E}: y[p,q] + sum{(p, j) in E} e[p,j]*y[p,j]" + relation + "b[q]"}) +
           ";\n";
  }

  // ---- Data -------------------------------------------------------------------------------------

  std::string value(bool has_default = false) {
    if (has_default && random_.below(4) == 0) return ".";
    return one_of({"1", "-2", "+3", "0", ".25", "-7.5", "6.", "1e1", "25E-1", "-9"});
  }
  std::string list(const Keys& keys, const std::function<std::string()>& cell) {
    const std::string separator = one_of({" ", " , ", "\n", " # a comment\n"});
    Words entries;
    for (const Words& key : keys) entries.push_back(joined(key, " ") + " " + cell());
    return " " + joined(entries, separator);
  }
  // One or two blocks of columns, plain or transposed.
  std::string table(Words rows, Words columns, const std::function<std::string(Words)>& cell) {
    const bool transposed = chance();
    if (transposed) std::swap(rows, columns);
    std::vector<Words> blocks{columns};
    if (columns.size() > 1 && chance())
      blocks = {{columns[0]}, Words(columns.begin() + 1, columns.end())};
    std::string text = transposed ? " (tr)" : "";
    for (const Words& block : blocks) {
      text += " : " + joined(block, " ") + " :=";
      for (const std::string& row : rows) {
        text += "\n" + row;
        for (const std::string& column : block)
          text += " " + cell(transposed ? Words{column, row} : Words{row, column});
      }
    }
    return text;
  }
  // Each key under a slice that fixes one of its places, or all of them.
  std::string slices(const Keys& keys, const std::string& brackets,
                     const std::function<std::string()>& cell) {
    std::string text;
    for (Words key : keys) {
      Words free;
      const Index fixed = random_.below(key.size() + 1);
      for (Index d = 0; d < key.size() && fixed < key.size(); ++d)
        if (d != fixed) free.push_back(std::exchange(key[d], "*"));
      text += brackets[0] + joined(key, ",") + brackets[1] + list({free}, cell) + "\n";
    }
    return " " + text;
  }

  std::string set_data(const Keys& members) {
    const auto nothing_more = [] { return std::string(); };
    const auto mark = [&](const Words& key) {
      return std::string(std::ranges::count(members, key) > 0 ? "+" : "-");
    };
    Words forms{list(members, nothing_more), slices(members, "()", nothing_more)};
    if (members[0].size() == 2) {
      forms.push_back(table(a_, b_, mark));
    } else {
      forms.emplace_back();
      for (const std::string& h : n_)
        forms.back() += " (*,*," + h + ")" + table(a_, b_, [&](const Words& key) {
                          return mark({key[0], key[1], h});
                        });
    }
    return one_of(forms) + ";\n";
  }

  std::string matrix_data(const Keys& keys, bool has_default) {
    const auto plain = [&] { return value(); };
    const auto cell = [&](const Words& key) {
      return std::ranges::count(keys, key) > 0 ? value(has_default) : ".";
    };
    return one_of({" :=" + list(keys, plain), " :=" + slices(keys, "[]", plain),
                   table(a_, b_, cell)}) +
           ";\n";
  }

  std::string cube_data() {
    const auto plain = [&] { return value(); };
    const Keys keys = some_of(product({a_, b_, n_}));
    std::string tables;
    for (const std::string& j : b_)
      tables += " [*," + j + ",*]" + table(a_, n_, [&](const Words&) { return value(true); });
    return "param t :=" + one_of({list(keys, plain), slices(keys, "[]", plain), tables}) + ";\n";
  }

  std::string vector_data() {
    const Keys keys = product({a_});
    const auto plain = [&] { return value(); };
    const auto both = [&] { return value() + " " + value(true); };
    const std::string set = "set A := " + joined(a_, one_of({" ", ", "})) + ";\n";
    return one_of({"param: A: a c :=" + list(keys, both) + ";\n",
                   set + "param: a, c :=" + list(keys, both) + ";\n",
                   set + "param a :=" + list(keys, plain) +
                       "; param c :=" + list(some_of(keys), plain) + ";\n"});
  }

  std::string data() {
    const Words names{"a", "South-West", "7b",  "Mt.Blanc", "'l''an'", "\"two words\"", "B", "1-2",
                      "i", "4",          "'5'", "+x",       "n",       "-1.5"};
    a_ = some_of(names);
    b_ = some_of(names);
    n_ = some_of(Words{"2", "-1", "3", "0.5", "10"});
    const Keys pairs = some_of(product({a_, b_}));
    const auto plain = [&] { return value(); };
    std::string text = vector_data();
    text += "set B := " + joined(b_, " ") + "; set N " + joined(n_, " ") + ";\n";
    text += "set F[" + a_[0] + "] := " + joined(some_of(n_), " ") + ";\n";
    text += "param n := " + one_of({"1", "3", "4"}) + ";\n";
    text += "param b" + list(product({b_}), plain) + ";\n";
    text += "param s :=" + list(product({a_}), [&] { return one_of(b_); }) + ";\n";
    if (random_.below(4) == 0) {
      text += "param: E: e :=" + list(pairs, plain) + ";\n";
    } else {
      text += "set E :=" + set_data(pairs);
      text += "param e" + matrix_data(pairs, false);
    }
    text += "set T :=" + set_data(some_of(product({a_, b_, n_})));
    text += "param m" + matrix_data(some_of(product({a_, b_})), true);
    text += "param k default -3" + matrix_data(some_of(product({a_, b_})), true);
    return text + cube_data();
  }
};

// ---- A linear program as numbers with names -----------------------------------------------------

using Figures = std::map<std::string, double>;  // what is missing is 0

std::string bare(const std::string& name) { return replaced(name, "'", ""); }

void add_bounds(Figures& figures, const std::string& name, Interval bounds) {
  constexpr double far = 1e30;  // stands for no bound
  figures[name + " lower"] = std::max(bounds.lower, -far);
  figures[name + " upper"] = std::min(bounds.upper, far);
}

Figures figures_of(const Model& model) {
  Figures figures;
  std::set<Index> used;  // glpsol drops the others
  for (const Statement& row : model.statements) {
    const Linear body = take_apart(row.body).linear;
    const std::string name = bare(row.name);
    const double sign = row.swapped ? -1 : 1;
    for (const auto& [j, factor] : body.terms) {
      figures[name + " " + bare(model.variables.names[j])] = sign * factor;
      if (factor != 0) used.insert(j);
    }
    const Interval bounds{row.bounds.lower - body.constant, row.bounds.upper - body.constant};
    add_bounds(figures, name, scaled(sign, bounds));
  }
  for (const Index j : used) {
    add_bounds(figures, bare(model.variables.names[j]), model.variables.bounds[j]);
    figures[bare(model.variables.names[j]) + " integer"] = model.variables.integer[j] ? 1 : 0;
  }
  return figures;
}

Figures figures_of(glp_prob* lp) {
  Figures figures;
  const auto size = static_cast<Index>(glp_get_num_cols(lp)) + 1;
  std::vector<int> columns(size);
  Vector factors(size);
  for (int i = 1; i <= glp_get_num_rows(lp); ++i) {
    const std::string name = bare(glp_get_row_name(lp, i));
    add_bounds(figures, name, {glp_get_row_lb(lp, i), glp_get_row_ub(lp, i)});
    const auto count = static_cast<Index>(glp_get_mat_row(lp, i, columns.data(), factors.data()));
    for (Index n = 1; n <= count; ++n) {
      const int j = columns[n];
      const std::string column = bare(glp_get_col_name(lp, j));
      figures[name + " " + column] = factors[n];
      add_bounds(figures, column, {glp_get_col_lb(lp, j), glp_get_col_ub(lp, j)});
      figures[column + " integer"] = glp_get_col_kind(lp, j) != GLP_CV ? 1 : 0;
    }
  }
  return figures;
}

// glpsol reads a model by these two calls. Nothing, if it refuses the file.
Figures read_by_glpsol(const std::string& path) {
  const int was_talking = glp_term_out(GLP_OFF);
  const std::unique_ptr<glp_tran, void (*)(glp_tran*)> model(glp_mpl_alloc_wksp(),
                                                             glp_mpl_free_wksp);
  const std::unique_ptr<glp_prob, void (*)(glp_prob*)> lp(glp_create_prob(), glp_delete_prob);
  if (glp_mpl_read_model(model.get(), path.c_str(), 0) == 0 &&
      glp_mpl_generate(model.get(), nullptr) == 0)
    glp_mpl_build_prob(model.get(), lp.get());
  glp_term_out(was_talking);
  return figures_of(lp.get());
}

std::string first_difference(Figures ours, Figures theirs) {
  constexpr double tolerance = 1e-9;  // relative; the two add in different orders
  for (const auto& [name, value] : theirs) ours.try_emplace(name, 0);
  for (const auto& [name, value] : ours)
    if (std::abs(value - theirs[name]) > tolerance * (1 + std::abs(value)))
      return name + ": " + text(value) + " against " + text(theirs[name]);
  return "none";
}
}  // namespace

TEST_CASE("generated models mean what they mean to glpsol") {
  const Scratch scratch;
  for (unsigned seed = 1; seed <= 25; ++seed) {
    const std::string source = Generator(seed).model();
    INFO("seed ", seed, source);
    const Figures theirs = read_by_glpsol(scratch.file("m.mod", source));
    REQUIRE(!theirs.empty());
    const Figures ours = figures_of(read_model(Source("m.mod", source)));
    REQUIRE(first_difference(ours, theirs) == "none");
  }
}
