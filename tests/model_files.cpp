// Model files: the language, the oracle of a formula, and files as people save them.
#include "oracles/model.hpp"
#include "oracles/random_problem.hpp"
#include "support.hpp"

namespace {
Model model_of(const std::string& text) { return read_model(Source("m.mod", text)); }
// The formula at x = 3, with the declarations before it and the data and commands after it.
double value(const std::string& formula, const std::string& before = "",
             const std::string& after = "") {
  const Model model = model_of("var x;" + before + "minimize f: " + formula + ";" + after);
  return value_of(*model.statements[0].body, {3});
}
using Names = std::vector<std::string>;
Names names_of(const std::string& text) { return model_of(text).variables.names; }

Model model_with_files(const std::string& first, const std::string& second) {
  return read_model_with_data(Source("m.mod", "set S; param p{S}; var x{s in S} <= p[s]; solve;"),
                              {Source("a.dat", first), Source("b.dat", second)});
}

struct Refusal {
  std::string model, words;
};
void check_refused(const std::vector<Refusal>& cases) {
  for (const Refusal& one : cases) {
    const std::string message = error_of([&] { problem_from(one.model); });
    CHECK_MESSAGE(has(message, one.words), shortened(one.model, 200), " gave: ", message);
  }
}

std::string utf16(const std::string& ascii, bool big, bool mark) {
  std::string out;
  if (mark) out = big ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) out += big ? std::string{'\0', c} : std::string{c, '\0'};
  return out;
}
}  // namespace

TEST_CASE("operators bind as in AMPL") {
  CHECK(value("-x^2") == -9);
  CHECK(value("2^x^2") == 512);
  CHECK(value("2**-1*x") == 1.5);
  CHECK(value("12/x/2") == 2);
  CHECK(value("sum{k in 1..3} k*x + 1") == 19);
  CHECK(value("sum{k in 5..1 by -2, j in {k, 7}: j != 3} j") == 27);
  CHECK(value("sum{k in 1..0} log(k - 1) + x") == 3);
  CHECK(value("if x > 4 then 1 else x + 10") == 13);
  CHECK(value("if 1 > 2 then 1/0") == 0);
  CHECK(value("min(5, x, 4) + max{k in 1..5} k") == 8);
  CHECK(std::isnan(value("0*log(-x)")));
}

TEST_CASE("functions and iterated operators have their mathematical values") {
  CHECK(value("prod{k in 1..4} (x + k) + prod{k in 1..0} x") == 4 * 5 * 6 * 7 + 1);
  CHECK(value("min{k in 1..5} abs(x - k/2)") == 0.5);
  CHECK_NEAR(value("asin(x/6) + 10*acos(x/6)"), pi / 6 + 10 * pi / 3, 1e-12);
  CHECK_NEAR(value("cosh(x) + 2*sinh(x)"), 1.5 * std::exp(3) - 0.5 * std::exp(-3), 1e-12);
  CHECK(value("17 mod 5 + 10*(-17 div 5) + 2*7 mod 4") == 2 - 30 + 2);
  CHECK(value("floor(-1.5) + 10*ceil(1.5) + 100*round(2.6) + 1000*card(2..9 by 3)") == 3318);
  CHECK(value("(x less 1) + (x less 5)") == 2);
}

TEST_CASE("the functions of an ordered set follow the order of its data") {
  const auto on = [](const std::string& order, const std::string& formula) {
    return value(formula, "set T " + order + "; param p{T};",
                 "data; param: T: p := may 1 jan 2 oct 3 feb 4;");
  };
  CHECK(on("ordered", "p[first(T)] + 10*p[last(T)] + 100*p[member(3, T)]") == 341);
  CHECK(on("ordered", "sum{t in T} ord(t) * 10^p[t]") == 43210);
  CHECK(on("ordered", "ord('oct', T) + 10*ord0('jan', T) + 100*ord0('dec', T)") == 23);
  CHECK(on("ordered", "sum{t in T: t != last(T)} p[next(t)] * 10^p[t]") == 4320);
  CHECK(on("ordered", "sum{t in T: ord(t) > 1} p[prev(t)] * 10^p[t]") == 32100);
  CHECK(on("ordered", "p[next('may', T, 2)] + 10*p[prev('may', T, -3)]") == 43);
  CHECK(on("ordered", "p[next('jan', T, 0)] + 10*p[prev(prev(last(T), T), T)]") == 22);
  CHECK(on("ordered", "sum{t in T} p[nextw(t)] * 10^p[t]") == 14320);
  CHECK(on("ordered", "p[prevw('may', T)] + 10*p[prevw('jan', T, 11)]") == 34);
  CHECK(on("circular", "sum{t in T} p[prev(t)] * 10^p[t]") == 32140);
  CHECK(on("circular", "p[next('feb', T, 4e15 + 2)]") == 2);
}

TEST_CASE("an index alone stands for its place in the set that it runs over") {
  const std::string sets = "set T ordered := {5, 3, 8}; set U{i in 1..2} circular := i..4;";
  CHECK(value("sum{t in T diff {5}} (ord(t) + 10*ord(t, T)) * t", sets) == 21 * 3 + 32 * 8);
  CHECK(value("sum{t in 9..3 by -3} ord(t) * t") == 9 + 12 + 9);
  CHECK(value("sum{t in R} ord(t) * t", "set R := 4..5;") == 14);
  CHECK(value("sum{i in 1..2, t in U[i]: t = 4} next(t) * 10^i", sets) == 210);
  CHECK(value("sum{t in T} q[t] * ord(t)", sets + "param q{s in 8..1 by -1} := ord(s);") == 19);
  CHECK(value("q[8, 7]", sets + "param q{t in {s in T: ord(s) > 1}, k in 1..9} := "
                                "100*ord(t) + 10*t + k;") == 287);
  CHECK(value("q[900]", "param q{t in 1..900} := if ord(t) = 1 then 2 else q[prev(t)] + 2;") ==
        1800);
  CHECK(value("q[3]", sets + "param q{T};", "for {t in T} let q[t] := nextw(t);") == 8);
  CHECK(names_of("set T ordered := 1..9000; var x{T}; c{t in T diff {1}: ord(t) > 1}: "
                 "x[t] >= x[prev(t)];")
            .size() == 9000);  // within the limit on work
}

TEST_CASE("a function of an ordered set says why it has no value") {
  const auto with = [](const std::string& formula) {
    return "set T ordered := {'a', 'b'}; set S := {1, 2}; set E ordered := {}; var x;\n"
           "minimize f: " +
           formula + ";";
  };
  check_refused({{with("sum{t in T} ord(prev(t), T)"), "2:29: prev of 'a' lies before the first"},
                 {with("ord(next('a', T, 2), T)"), "next of 'a' lies after the last"},
                 {with("ord('c', T)"), "'c' is not in the set"},
                 {with("nextw('c', T)"), "'c' is not in the set"},
                 {with("nextw('a', T, 0.5)"), "a whole number of steps"},
                 {with("nextw('a', T, Infinity)"), "a whole number of steps"},
                 {with("member(3, T)"), "from 1 to 2, not 3"},
                 {with("member(1.5, T)"), "from 1 to 2, not 1.5"},
                 {with("last(E)"), "the set is empty"},
                 {with("sum{s in S} ord(s)"), "add 'ordered' to the declaration of S"},
                 {with("first(T union T)"), "this expression has no order"},
                 {with("sum{(s, t) in T cross T} ord(t)"), "a set of tuples has no order"},
                 {with("ord('a')"), "expected ',' and an ordered set"},
                 {with("ord(x, 1..3)"), "depends on a variable"},
                 {"set T ordered := 1..3; set U ordered by T;", "'ordered by' is not in the"}});
}

TEST_CASE("a model may use the names of the functions of ordered sets for its own things") {
  CHECK(value("first + next[2] + last(T) + sum{prev in member} prev",
              "param first := 1; param next{i in 1..2} := 10*i; set member := {300};"
              "set T ordered := {4000};") == 4321);
  const Model model = read_model(Source("m.mod", "function ord; var x; minimize f: ord(x);"),
                                 {{"ord", [](const Vector& v) { return 2 * v[0]; }}});
  CHECK(value_of(*model.statements[0].body, {3}) == 6);
}

TEST_CASE("only AMPL's own words are said to be outside the subset") {
  check_refused({{"var x; repeat { let x := 1; };", "'repeat' is not in the subset"},
                 {"var x; minimize f: atan2(x, 1);", "'atan2' is not in the subset"},
                 {"var x; minimize f: count{i in 1..2} (x > i);", "'count' is not in the subset"},
                 {"var x; minimise f: x;", "expected a statement but found 'minimise'"},
                 {"var x; x >= 1;", "expected a statement but found 'x'"},
                 {"var x; minimize f: ln(x);", "slr knows no function 'ln'"},
                 {"var x; minimize f: Sum{i in 1..2} x;", "such as 'sum' before the '{'"},
                 {"var x; minimize f: x.", "expected ';' but found '.'"},
                 {"var x; c: x >= 1; let c.lipshitz := 1;", "expected the suffix 'lipschitz'"}});
}

TEST_CASE("a model file may write an exponent with Fortran's D") {
  CHECK(value("1.5D-1 + 2d+1 + 1.D0") == 0.15 + 20 + 1);
}

TEST_CASE("a condition compares names by their spelling") {
  CHECK(value("sum{s in {'a', 'b', 'c', 1}: s != 'b'} x") == 9);
  CHECK(value("sum{s in {'a', 'b', 'c'}: s < 'c'} x") == 6);
}

TEST_CASE("the right side of a condition counts only where the left leaves it open") {
  CHECK(value("if x > 4 and log(x - 4) > 0 then 1 else 2") == 2);
  CHECK(value("if x < 4 or log(x - 4) > 0 then 1 else 2") == 1);
  CHECK(value("if x > 2 and x < 4 and x then 1 else 2") == 1);
  CHECK(value("if x > 4 or x < 2 or x - 3 then 1 else 2") == 2);
  CHECK(value("(x and 5) + (0 or x)") == 2);
  CHECK(std::isnan(value("if x < 4 and log(x - 4) > 0 then 1 else 2")));
  CHECK(value("if exists{k in 1..5} sqrt(x - k) < 1 then 1 else 2") == 1);
  CHECK(value("if forall{k in 1..5} sqrt(x - k) > 0 then 1 else 2") == 2);
  const std::string p = "param p{i in 1..3} := i;";
  CHECK(value("sum{i in 1..3: i > 1 and p[i-1] > 1} i", p) == 3);
  CHECK(value("sum{i in 1..3: i = 3 or p[i+1] > 2} i", p) == 5);
  const std::string guarded = "var t in [-1, 3]; minimize f: t + if t > 0 and log(t) > 0 then 7;";
  for (const Mode mode : all_modes) check_solved(solve_text(guarded, mode), -1, 1e-3);
}

TEST_CASE("a word of the data is one member") {
  CHECK(names_of("set S; var x{S}; data; set S := South-West 7b Mt.Blanc 1-2 'l''an' \"a b\" 1e1 "
                 "-.5 −2;") == Names{"x[South-West]", "x[7b]", "x[Mt.Blanc]", "x[1-2]", "x[l'an]",
                                     "x[a b]", "x[10]", "x[-0.5]", "x[-2]"});
}

TEST_CASE("a name in quotes is no set, dummy, number or keyword") {
  CHECK(names_of("set A := 1..3; var x{{'A', 'i'}};") == Names{"x[A]", "x[i]"});
  CHECK(names_of("var x{{1, '1'}};") == Names{"x[1]", "x['1']"});
  CHECK(value("sum{i in 1..2, j in {'i'}} p[j]", "param p{{'i'}} := 5;") == 10);
  CHECK(value("p['.'] + p['param']", "set S; param p{S};",
              "data; param: S: p := '.' 1 'param' 2;") == 3);
}

TEST_CASE("data whose members are unclear is refused") {
  check_refused({{"set S; var x{S}; data; set S := D'Or L'Ile;", "1:34: the character '''"},
                 {"set S; var x{S}; data; set S := 1–5;", "put a name that has it in quotes"},
                 {"set S; var x{S}; data; set S := 1..5;", "data cannot hold a range"},
                 {"set S; var x{S}; data; set S := a b a;", "1:37: a is in S twice"},
                 {"param p; var x; data; param p := 1-2;", "expected a number but found '1-2'"}});
}

TEST_CASE("tuples, slices and operations on sets give the members that they define") {
  const Names pairs{"x[1,a]", "x[1,b]", "x[2,a]", "x[2,b]"};
  const std::string sets = "set A := 1..2; set B := {'a', 'b'};";
  CHECK(names_of(sets + "set P := {A, B}; var x{P};") == pairs);
  CHECK(names_of(sets + "var x{A cross B};") == pairs);
  CHECK(names_of(sets + "var x{setof{i in A, j in B} (i, j)};") == pairs);
  CHECK(names_of("var x{{1..2, 7}};") == Names{"x[1]", "x[2]", "x[7]"});
  const std::string arcs = "set E := {(1, 2), (1, 3), (2, 3)};";
  CHECK(names_of(arcs + "var x{(i, j) in E, (j, k) in E};") == Names{"x[1,2,3]"});
  CHECK(value("sum{(1, j) in E} j + 10*sum{(i, 3) in E} i", arcs) == 35);
  CHECK(value("sum{i in 1..3, j in 1..3: (i, j) not in E} 1", arcs) == 6);
  CHECK(value("sum{i in 1..5 diff {2} union {9} inter 8..9 symdiff {1, 7}} i") == 28);
  CHECK(value("card(S[3])", "set S{i in 1..3} := if i = 1 then {} else S[i-1] union {i};") == 2);
}

TEST_CASE("a tuple that does not fit its set is refused") {
  check_refused(
      {{"set P within 1..2 cross {'a'}; var x; data; set P := (3, a);", "3,a in P breaks"},
       {"set E := {(1, 2)}; var x{i in E};", "expected a set of dimension 1, but this has 2"},
       {"var x{1..2, 1..2}; c: x[1] <= 1;", "x takes 2 subscripts, not 1"}});
}

TEST_CASE("a range keeps an end that it misses by rounding alone") {
  CHECK(names_of("var x{0..0.3 by 0.1};").size() == 4);  // although 0.3/0.1 is 2.9999…
}

TEST_CASE("defined variables are substituted") {
  CHECK(value("y[2] + z", "var y{i in 1..2} = x^i; var z = y[1]*y[2];") == 36);
}

TEST_CASE("a defined variable's bound becomes a constraint") {
  const Model model = model_of("var x; var y = 2*x, <= 5; minimize f: y;");
  CHECK(model.variables.names == Names{"x"});
  REQUIRE(model.statements.size() == 2);
  CHECK(value_of(*model.statements[1].body, {3}) == 6);
  CHECK(model.statements[1].bounds == Interval{-infinity, 5});
}

TEST_CASE("one note names the defined variables that have bounds") {
  const std::string start = "var x >= 0; var u = x^2; minimize f: u;";
  CHECK(model_of(start).notes.empty());
  const Model model = model_of(start + "var y{i in 1..3} = i*x, <= 5; var z >= 1, = x + 1;");
  REQUIRE(model.notes.size() == 1);
  CHECK(has(model.notes[0], "AMPL forbids bounds on a defined variable"));
  CHECK(model.notes[0].ends_with(" for y, z"));
}

TEST_CASE("the problem is the one that stands at the first solve") {
  const std::string p = "param a default 1; param p{i in 1..3} default a*i; param q := 10*p[3];";
  CHECK(value("q", p, "let a := 2; solve; let a := 5; c: nonsense") == 60);
  CHECK(value("q", p, "let p[1] := q; let a := 2; let p[3] := p[1] + q;") == 900);
  CHECK(value("q", p, "for {i in 2..3} { let p[i] := 2*p[i-1]; display p; }") == 40);
  CHECK(value("q", p, "for {i in 4..9} { let a := i; solve; let a := 0; }") == 120);
  CHECK(value("q", p, "if a > 1 then let a := 7; else let a := 2;") == 60);
  CHECK(value("q", p, "data; param a := 2; let p[1] := 1; param p := 3 4;") == 40);
  CHECK(value("b*q", "param b;" + p, "solve; data; param a := 2; param b := 2; end;") == 120);
  CHECK(value("card(S)", "set S default {};", "for {i in 1..4} let S := S union {i mod 3};") == 3);
}

TEST_CASE("a parameter may be defined by a long recursion") {
  CHECK(value("p[2000]", "param p{i in 0..2000} := if i > 0 then p[i-1] + 2;") == 4000);
}

TEST_CASE("a command or a value that breaks a rule of the model is refused") {
  check_refused(
      {{"param n := 1; var x; let n := 2;", "n is defined in the model"},
       {"param n >= 0; var x; let n := -1;", "n = -1 breaks"},
       {"param n default -1, >= 0; var x >= n;", "n = -1 breaks"},
       {"param n; var x; let n := 1; data; param n := 2;", "n already has a value from 'let'"},
       {"param n default 1; check: n > 0; var x; let n := 0;", "1:20: this check fails"},
       {"var x; check: x <= 1;", "depends on a variable"},
       {"var x; check{i in 1..3} i != 2;", "this check fails for 2"},
       {"param p := p + 1; var x >= p;", "p is defined by itself"},
       {"param p{1..2} default 1; var x >= p[2]; let{i in 1..2} p[i] := p[3-i] + 1;",
        "write it as a 'for' loop"},
       {"var x; for {i in 1..0} solve;", "never reaches its 'solve'"}});
}

TEST_CASE("'fix' holds a variable at its current value until 'unfix'") {
  const auto bounds = [](const std::string& commands) {
    return model_of("var x{i in 1..2} in [0, 9], := i;" + commands).variables.bounds;
  };
  CHECK(bounds("fix x[2] := 4;") == Box{{0, 9}, {4, 4}});
  CHECK(bounds("fix x; let x[1] := 7;") == Box{{7, 7}, {2, 2}});
  CHECK(bounds("fix x; unfix x[1];") == Box{{0, 9}, {2, 2}});
  CHECK(bounds("fix {i in 1..2: x[i] > 1} x[i] := 0;") == Box{{0, 9}, {0, 0}});
}

TEST_CASE("of several objectives, the first that is not dropped counts") {
  const std::string two = "var x; minimize f: x; maximize g: x;";
  CHECK(model_of(two).statements[0].name == "f");
  CHECK(has(model_of(two).notes.at(0), "the first counts, f"));
  CHECK(model_of(two + "objective g;").sense == -1);
  CHECK(model_of(two + "drop f;").statements[0].name == "g");
}

TEST_CASE("'drop' removes constraints, and 'restore' brings one back") {
  const Model dropped = model_of("var x; c{i in 1..3}: x <= i; drop c; restore c[2];");
  REQUIRE(dropped.statements.size() == 2);
  CHECK(dropped.statements[1].name == "c[2]");
}

TEST_CASE("a 'fix' at a value that the variable cannot take is refused") {
  check_refused({{"var x <= 1; fix x := 2;", "1:17: x is fixed at 2, outside its bounds"},
                 {"var x integer; fix x := 0.5;", "is an integer"},
                 {"var x{1..2}; fix x[3] := 0;", "x[3] is not a variable"},
                 {"var x; fix x := Uniform01();", "'Uniform01' is not in the subset"}});
}

TEST_CASE("a vast bound is kept as it was written") {
  CHECK(model_of("var x <= 1e160;").variables.bounds == Box{{-infinity, 1e160}});
}

TEST_CASE("a variable starts at its last given value, if that can be computed") {
  const Model model = model_of(
      "param r; var x{i in 1..3} := i; var y{1..2}; var z := r; var w := log(0); var none;"
      "data; var y := 1 5 2 6; let r := Normal(0, 1); let {i in 1..2} x[i] := x[i]*y[i];");
  REQUIRE(model.start.size() == 8);
  CHECK(Vector(model.start.begin(), model.start.begin() + 5) == Vector{5, 12, 3, 5, 6});
  for (Index j = 5; j < 8; ++j) CHECK(std::isnan(model.start[j]));
}

TEST_CASE("a curvature is stated for one entry of a constraint") {
  const Model model =
      model_of("var z; suffix curvature; c{1..2}: sin(z) <= 0; let c[2].curvature := 4;");
  CHECK(!model.statements[1].curvature);
  CHECK(model.statements[2].curvature == 4);
}

TEST_CASE("skipping a command skips no declaration") {
  const Model model = model_of(
      "reset; option solver $solver' ok'; var x; subject to\n"
      "display x.rc, _varname, Newton's @\n; printf {i in 1..2}: \"a;b \\\n c\", i > out.txt;"
      "end: x <= 1; data{1..1}: x <= 2; option: x <= 3; s.t. check: x <= 4; display: x;"
      "print: x <= 5; solve");
  CHECK(model.statements.size() == 6);
  CHECK(model.notes == Names{"skipped: reset, option, display, printf, solve"});
}

TEST_CASE("an operator's word may be a name, and nothing after 'end' is read") {
  CHECK(value("prod + mod", "param prod := 1; param mod := 2;", "end; ?") == 3);
}

TEST_CASE("a command that cannot be skipped safely is refused") {
  check_refused({{"var x; display x\nc: x <= 1;", "2:1: expected ';'"},
                 {"var x; option solver s\ns.t. c: x <= 1;", "2:1: expected ';'"},
                 {"var x; display x /* ; c: x <= 1;", "this comment has no end"},
                 {"var x; reset; var y;", "'reset' is not in the subset"},
                 {"var x; option relax_integrality 1;", "'relax_integrality' is not in the subset"},
                 {"var x; shell 'ls';", "'shell' is not in the subset"},
                 {"var x; include other.mod;", "'include' is not in the subset"},
                 {"var x; data other.dat;", "reads no other file"},
                 {"var x; minimize f: x.ub;", "no suffix in an expression, such as '.ub'"},
                 {"var x; minimize f: -1 mod 3;", "a matter of convention"}});
}

TEST_CASE("a line that names a data file is accepted if that file is given, and opens nothing") {
  const auto bound_after = [](const std::string& lines, const std::string& data) {
    const Source model("m.mod", "param p; param q default 0; var x <= p + q;" + lines);
    return read_model_with_data(
               model, {Source("course/week-1.dat", data), Source("q.dat", "param q := 10;")})
        .variables.bounds[0]
        .upper;
  };
  for (const std::string name : {"week-1.dat", "'week-1.dat'", "\"a b/week-1.dat\"",
                                 "../week-1.dat ", "C:\\ampl\\week-1.dat"})
    CHECK(bound_after("data " + name + "; solve;", "param p := 2;") == 12);
  CHECK(bound_after("data q.dat\r\ndata week-1.dat\r\n", "data; param p := 2; end;") == 12);
  CHECK(bound_after("", "param p := 2; data q.dat;") == 12);

  // The file's commands run where it is named, and its `solve` is the first.
  CHECK(bound_after("data week-1.dat; let p := 3; solve;", "let p := 2;") == 13);
  CHECK(bound_after("data week-1.dat; let p := 3;", "let p := 2; solve;") == 12);

  CHECK_ERROR(bound_after("data week-2.dat;", "param p := 2;"),
              "m.mod:1:44: a model file reads no other file by itself: if 'week-2.dat'");
  CHECK_ERROR(bound_after("data week-1.dat;", "data week-1.dat;"), "in one 'data' line only");
  CHECK_ERROR(bound_after("model week-1.dat;", ""), "reads no other file");
  CHECK_ERROR(bound_after("data", ""), "'data' needs a ';'");
  CHECK_ERROR(model_of("var x; data tests/data/language.mod;"), "reads no other file");
}

TEST_CASE("card needs no parentheses around an indexing") {
  CHECK(value("2*card {i in S: i > 2} + x", "set S := 1..5;") == 9);
  CHECK(value("card {S, S}^2", "set S := 1..2;") == 16);
  CHECK(value("sum {j in S} card {i in S: i < j}", "set S := 1..4;") == 6);
  CHECK(value("card {7, 8} + card {}") == 2);
}

TEST_CASE("a subscript is printed as the shortest text that reads back") {
  CHECK(names_of("var x{{0.3, 0.1 + 0.2, 1e5}};") ==
        Names{"x[0.3]", "x[0.30000000000000004]", "x[100000]"});
}

TEST_CASE("the command 'objective' drops the other objectives, which 'restore' brings back") {
  const auto chosen = [](const std::string& commands) {
    return model_of("var x; maximize a: x; minimize b{1..2}: x;" + commands).statements[0].name;
  };
  CHECK(chosen("objective b[2];") == "b[2]");
  CHECK(chosen("objective b[2]; restore b[1];") == "b[1]");
  CHECK(chosen("objective b[2]; drop b; restore a;") == "a");
  CHECK(chosen("objective a; objective b[1];") == "b[1]");
  CHECK(chosen("objective a; drop a;") == "objective");
  CHECK(chosen("objective a; drop a; minimize c: x;") == "c");
}

TEST_CASE("data after 'solve' counts, unless it is meant for another problem") {
  const auto read = [](const std::string& rest) {
    return value("a + 10*b", "param a default 1; param b default 1;", "solve;" + rest);
  };
  CHECK(read("data; param a := 2;") == 12);
  CHECK(read("display a; data; param a := 2; display b; data; param b := 3; end; solve;") == 32);
  CHECK(read("param late; for {i in 1..2} {display i;} data; param late := 7; param a := 2;") ==
        12);
  CHECK(read("param late; param v := x.val; data; param: late b := 7 3;") == 31);
  CHECK(read("data; param a := 2; solve;") == 11);
  CHECK(read("data; param a := 2; for {i in 1..2} {solve;}") == 11);
  CHECK(read("reset data a; data; param a := 2; display a;") == 11);
  CHECK(value("a", "param a;", "solve; data; param a := 2; solve;") == 2);
  CHECK_ERROR(read("data; param typo := 2;"), "typo takes no data");
}

TEST_CASE("an index set is computed once, and not for each entry") {
  const std::string last = "sum{j in 1..2000} 1";  // for 2,000 entries, beyond the limit of symbols
  for (const std::string& set : {"1.." + last, "{0, 1.." + last + "}", "{0} union 1.." + last})
    CHECK(value("sum{t in 1..2000} p[t]", "param p{t in " + set + "} := 2;") == 4000);
}

TEST_CASE("a filter runs once for each entry, however often the entry is looked up") {
  // A range is charged whole, so one pass costs 1,600,000 symbols, of the 3,000,000 in all.
  const std::string indexing = "{i in 1..16: card(1..100000) > i}";
  const Model model = model_of("var x" + indexing + " := 1; let {i in 1..16} x[i] := i;");
  CHECK(model.start.at(15) == 16);
  CHECK(model_of("var x" + indexing + " := 1;").start.at(15) == 1);
}

TEST_CASE("braces around a set do not copy it") {
  CHECK(value("sum{i in 1..100} card({S})", "set S := 1..20000;") == 2e6);
}

TEST_CASE("a deep recursion counts once towards the limit of symbols") {
  // The long formula makes each entry cost about 2,000 symbols, of the 3,000,000 in all.
  const std::string p =
      "var y{i in 0..9} = if i = 0 then x else y[i-1] + y[i-1];"
      "var z{i in 0..1000} = if i = 0 then 0 else 0*(y[9] + y[9]) + z[i-1] + 1;";
  CHECK(value("z[1000]", p) == 1000);
}

TEST_CASE("an index set follows the commands and the dummies that it depends on") {
  const std::string p = "param n default 1; param m := n; param p{i in 1..2, j in 1..i*m} := j;";
  CHECK(value("p[2, 4]", p, "let x := p[2, 1]; let n := 2;") == 4);
  CHECK_ERROR(value("p[2, 2] + p[1, 2]", p), "p[1,2] is outside its index set");
}

TEST_CASE("a wrong subscript in a starting value is an error if the value is needed") {
  const std::string x = "var x{{'a', 'b'}};";
  check_refused({{x + "let x['c'] := 5; fix x;", "1:23: x[c] is not a variable"},
                 {x + "data; var x := c 5; fix x['a'];", "x[c] is not a variable"},
                 {x + "param p; let x['c'] := 5; let p := x['a'];", "x[c] is not a variable"},
                 {x + "data; param x := a 1; let x['a'] := 2; let x['c'] := 5; fix x['a'];",
                  "x[c] is not a variable"}});
  CHECK(has(model_of(x + "let x['c'] := 5;").notes.at(0), "1:23: x[c] is not a variable"));
}

TEST_CASE("numbers in quotes are numbers where the model needs that") {
  CHECK(value("sum{i in S} i*p[i]", "set S; param p{S};",
              "data; set S := '1' \"2\"; param p := 1 '5' 2 7;") == 19);
}

TEST_CASE("numbers in quotes that differ in their spelling stay different members") {
  CHECK(value("w * sum{i in S} 1", "set S := {'1.1', '1.10'}; param w;", "data; param w '2.0';") ==
        4);
  CHECK(value("p[1] + p[2]", "param p{1..2};", "data; param p := '01' '5' '02' '7';") == 12);
}

TEST_CASE("reading a file again in another dialect hides no error") {
  const std::string model = "set S; param p{S}; var x{i in S} <= p[i]; data; set S := '1' '2';";
  check_refused({{model + "param p := '1' 5;", "1:37: p[2] has no value"},
                 {model + "param p := '1' '5';", "expected a number but found '5'"},
                 {model + "param p := '1' '5';", "p[2] has no value"},
                 {"var x; let x := 1 c: x <= 1;", "expected ';' but found 'c'"},
                 {"var x; param n; param m; data; param n := 1 param m := 2;", "found 'param'"},
                 {"var x{{1, '1'}}; c: x[1] + x['2'] <= 1;", "x[2] is not a variable"}});
}

TEST_CASE("the data sections that the first release read still open") {
  const std::string p = "set S; param p{S}; c: x <= 1; var y{1..2, 1..2};";
  for (const std::string data :
       {"param: S: 'p' := a 5 b -2;", "param: S: p := 'a'+5'b'-2;", "param: S: p := a+5 b-2;",
        "param: S: p := 1+5 2−2;", "param: S: p := - 1 5 + 1 - 2;",
        "param: S: := a b; param p := a 5 b -2;",
        "set S := a; param p := a 3; var c := 1; var y := 1,1 0.5;",
        "set S := a; param p := a 3; var y := 1 1 1/2 9 9 9; var gone := 1;"})
    CHECK_MESSAGE(value("sum{i in S} p[i]", p, "data;" + data) == 3, data);
}

TEST_CASE("the declarations that the first release read still open") {
  CHECK(value("2*not + (if not x > 5 then 1)", "param not := 2;") == 5);
  CHECK(value("set", "param set default 3;", "data; param set := '.';") == 3);
  CHECK(value("p", "param p default 3 default 4;") == 3);
  CHECK(value("sum{i in S} i", "set S := {1..3, 2..5};") == 15);
  CHECK(value("if 1 > 2 then p[1, 1] else p[1]", "param p{1..2} := 7;") == 7);
  CHECK(value("x", "var y{1..2};", "let y := 0;") == 3);
}

TEST_CASE("as in the first release, a list may follow a heading without columns") {
  CHECK(value("p", "param p;", "data; param p : := 3;") == 3);
  CHECK(value("p[1] + p[2]", "param p{1..2};", "data; param p default 5 : := 1 3;") == 8);
  CHECK(value("p[1, 2]", "param p{1..2, 1..2};", "data; param p::= 1 2 7 2 1 9;") == 7);
  CHECK(value("x", "", "data; param : := 1 2;") == 3);
}

TEST_CASE("as in the first release, a dot or a name in the data may have a sign") {
  for (const std::string dot : {"+ .", "+.", "+'.'"})
    CHECK(value("p[1] + p[2]", "param p{1..2} default 5;", "data; param p := 1 3 2" + dot + ";") ==
          8);
  CHECK(names_of("set S; var x{S}; data; set S := + a - b −c +d . - . + set;") ==
        Names{"x[a]", "x[-b]", "x[-c]", "x[d]", "x[.]", "x[-.]", "x[set]"});
  for (const std::string low : {"−Infinity", "- 'Infinity'"})
    CHECK(value("max(p, 4)", "param p;", "data; param p := " + low + ";") == 4);
  CHECK_ERROR(value("p", "param p default 1;", "data; param p := - .;"), "expected a number");
}

TEST_CASE("as in the first release, a set's name may be in quotes, or be a dummy's too") {
  for (const std::string set : {"'S'", "\"S\"", "{'S'}", "{1, 'S'}", "'S': i > 0"})
    CHECK_MESSAGE(value("sum{i in " + set + "} i", "set S := 1..3;") == 6, set);
  CHECK(value("sum{i in T} p[i, 1]", "set S := 1..3; set T := 'S'; param p{'S', 'T'} := 2;") == 6);
  CHECK(value("sum{S in S, i in S} S*i", "set S := 1..3;") == 36);
  CHECK_ERROR(value("sum{i in 'T'} i", "set S := 1..3;"), "expected a set");
}

TEST_CASE("as in the first release, the set of a table may be named like a keyword") {
  CHECK(value("p['b']", "set param; param p{param};", "data; param: param: p := a 1 b 2;") == 2);
  CHECK(value("sum{i in set} i", "set set;", "data; param: set: := 4 5;") == 9);
}

TEST_CASE("as in the first release, a variable's data runs to the next semicolon, with a note") {
  for (const std::string data :
       {"var x := 1 param p := 2;", "var x 1 let p := 2;", "var x := 1 c: x <= p;",
        "var gone 1 param p := 2;", "var x := 1 end;"}) {
    const Model model = model_of("param p default 7; var x <= p; data;" + data);
    CHECK_MESSAGE(model.variables.bounds[0].upper == 7, data);
    CHECK(model.statements.size() == 1);
    CHECK(has(model.notes.at(0), "skipped: a statement that follows a variable's data"));
  }
  CHECK_ERROR(model_with_files("param: S: p := a 1;", "var x := a 1 let p['a'] := 2;"), "b.dat");
}

TEST_CASE("as in the first release, a constant may mention a variable that drops out") {
  for (const std::string zero :
       {"0*x", "sin(y[2])*k", "sum{i in 1..k} y[i]", "(if k > 0 then x)"}) {
    const std::string text =
        "param k := 0; var x := 4; var y{1..2}; param p := 2 + ZERO, >= ZERO; set S := 1..p + ZERO;"
        "var z{i in S: i > 1 + ZERO} in [ZERO, p]; minimize f: x;"
        "let x := 5; let f.lipschitz := 3 + ZERO;";
    const Model model = model_of(replaced(text, "ZERO", zero));
    CHECK(model.variables.names == Names{"x", "y[1]", "y[2]", "z[2]"});
    CHECK(model.variables.bounds[3].lower == 0);
    CHECK(model.variables.bounds[3].upper == 2);
    CHECK(model.statements[0].lipschitz == 3.0);
  }
}

TEST_CASE("a variable that stays in a constant is not taken at its starting value") {
  for (const std::string rest :
       {"var z >= x;", "var z >= x - y[1];", "var z >= 0*log(x);", "var z >= 0*y[3];",
        "var z{1..x};", "var z{i in 1..2: i < x};", "param p := y[2]; minimize f: p;",
        "var z >= x; fix x := 2; unfix x;", "check x > 0;"})
    check_refused({{"var x := 2; var y{1..2};" + rest, "this depends on a variable"}});
}

TEST_CASE("the data and commands of data files count") {
  const Model model =
      model_with_files("data; set S := a b; end;", "param p := a 1 b 2; let p['b'] := 3;");
  CHECK(model.variables.bounds == Box{{-infinity, 1}, {-infinity, 3}});
}

TEST_CASE("an error in a data file names that file") {
  CHECK_ERROR(model_with_files("set S := a;", "\nparam p := a 1 b 2;"),
              "b.dat:2:18: p[b] is outside");
  CHECK_ERROR(model_with_files("set S := a;", "param p := a;"),
              "b.dat:1:13: the data for p does not fit");
  CHECK_ERROR(model_with_files("set S := a", "param p := a 1;"),
              "a.dat:1:11: expected a value or ';'");
  CHECK_ERROR(model_with_files("set S := a;", "c: x['a'] >= 0;"),
              "b.dat:1:1: a data file holds data");
  CHECK_ERROR(model_with_files("set S := a;", ""), "m.mod:1:37: p[a] has no value");
}

TEST_CASE("models that use most of the language reach their known optima") {
  check_solved(solve_text(read_file("tests/data/language.mod")), -3.75, 1e-3);
  check_solved(solve_text(read_file("tests/data/script.mod")), 11, 1e-3, -1);
}

TEST_CASE("terms get as few inputs as their form allows") {
  const auto inputs = [](const std::string& rest) {
    std::vector<Index> counts;
    for (const Nonlinearity& f : problem_from("var x{1..30} in [1, 2];" + rest).nonlinearities)
      counts.push_back(f.inputs.size());
    return counts;
  };
  using Counts = std::vector<Index>;
  CHECK(inputs("minimize f: x[1] + 2*(x[2] - x[3])/4;").empty());
  CHECK(inputs("minimize f: sin(x[1]) + 3*(x[1]^2 + x[1]*x[2] + x[2]*x[2]);") == Counts{1, 2, 1});
  CHECK(inputs("minimize f: (sum{i in 1..30} i*x[i])^2;") == Counts{1});
  CHECK(inputs("minimize f: x[1]*(x[2]^2 + x[3]^2);") == Counts{2, 2});
  CHECK(inputs("a: x[1]*x[2] <= 3; b: -2*x[1]*x[2] <= x[3];") == Counts{2});
  CHECK(inputs("a: x[1]^2 + x[2]^2 <= 3; let a.lipschitz := 6;") == Counts{2});
}

TEST_CASE("epsilon holds for a constraint as the user wrote it") {
  const Result result = solve_text(
      "var x{1..4} in [0, 2]; maximize f: sum{i in 1..4} x[i]; c: sum{i in 1..4} 5*x[i]^2 <= 20;",
      Mode::fast, {.epsilon = 0.05});
  check_solved(result, 4, 0.05, -1);
  double sum = 0;
  for (const double x : result.x) sum += 5 * x * x;
  CHECK(sum <= 20.05);
}

TEST_CASE("inputs take their bounds from the rows") {
  check_solved(solve_text("var x >= 0; var y >= 0; maximize f: x*y; c: x + 2*y <= 4;"), 2, 1e-3,
               -1);
  CHECK(solve_text("var x; minimize f: x^2; a: x >= 2; b: x <= 1;").status == Status::infeasible);
}

TEST_CASE("ranges and derivative bounds hold for random formulas") {
  Random random(1);
  int smooth = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string source = any_formula(random, 3);
    INFO(source);
    Formula f;
    if (error_of([&] {
          f = model_of("var x; var y; minimize f: " + source + ";").statements[0].body;
        }) != "no error")
      continue;
    Box box;
    for (int d = 0; d < 2; ++d) {
      const double lower = random.below(3) == 0 ? std::round(random.in(-2, 2)) : random.in(-3, 3);
      box.push_back({lower, lower + std::exp2(static_cast<double>(random.below(6))) / 8});
    }
    const Estimate estimate = estimate_of(f, box);
    for (int n = 0; n < 6; ++n) {
      const Vector a = n == 0 ? Vector{box[0].lower, box[1].upper} : random.in(box),
                   b = random.in(box);
      const double fa = value_of(*f, a), fb = value_of(*f, b),
                   noise = 1e-9 * (1 + std::abs(fa) + std::abs(fb));
      if (std::isfinite(fa)) REQUIRE(estimate.range.distance(fa) == 0);
      if (estimate.derivatives.empty() || std::isinf(fa) || std::isinf(fb)) continue;
      const Interval change =
          (a[0] - b[0]) * estimate.derivatives[0] + (a[1] - b[1]) * estimate.derivatives[1];
      REQUIRE(change.distance(fa - fb) <= noise);
      ++smooth;
    }
  }
  CHECK(smooth > 4000);
}

TEST_CASE("errors give the cause, the line and the column") {
  check_refused(
      {{"", "m.mod:1:1: the model is empty"},
       {"var x in [0, 1]\nminimize f: x;", "m.mod:2:1: expected ';'"},
       {"var x;\nminimize f: x + z;", "m.mod:2:17: z is not declared"},
       {"var x{1..2}; c: x[3] <= 1;", "1:17: x[3] is not a variable"},
       {"var x; var x;", "1:12: x is declared twice"},
       {"var x >= 2, <= 1;", "1:5: variable x has the impossible bounds"},
       {"var angle; minimize f: sin(angle);", "1:21: angle needs finite bounds"},
       {"var x in [-3, -1]; minimize f: 1 + exp(log(x));", "1:40: 'log' is undefined within all"},
       {"var x; minimize f: x / 0;", "1:22: '/' is undefined"},
       {"var x; minimize f: floor(x);", "'floor' is not in the subset"},
       {"var x; minimize f: x mod 2;", "'mod' is not in the subset"},
       {"var x >= 0\nobj: x <= 1;", "2:1: expected ';' but found 'obj'"},
       {"var x; c: x < 1;", "expected '<=', '>=' or '='"},
       {"var x; /* no end", "1:8: this comment has no end"},
       {"var x >= 0,5;", "decimal comma"},
       {"var x in [0,5, 1,5];", "decimal comma"},
       {"param p{1..2}; var x; data; param p := 1 0,5 2 3;", "decimal comma"},
       {"var x; minimize f: x²;", "1:21: the character '²' (U+00B2)"},
       {"param p; var x >= p;", "p has no value"},
       {"param p{1..2}; var x; data; param p := 3 1;", "p[3] is outside its index set"},
       {"param p > 0; var x; data; param p := 0;", "p = 0 breaks"},
       {"var x; data; param q := 1;", "q takes no data"},
       {"function g; var x;", "--oracle g=COMMAND"},
       {"var x; minimize f: 1e999 * x;", "out of range"},
       {"var x; minimize f: Infinity * x;", "1:17: the objective has the unusable"},
       {"var x{1..1e9};", "limit of 200000 members"},
       {"var x; minimize f: " + std::string(5000, '(') + "x", "nested deeper than the limit"},
       {"var x; minimize f: x" + replaced(std::string(5000, '.'), ".", "/x") + ";",
        "nested deeper than the limit"},
       {"var x; var y{i in 0..99} = if i = 0 then x else sin(y[i-1]) + y[i-1]; minimize f: y[99];",
        "limit of 3000000 symbols"}});
}

TEST_CASE("a folder or an endless file is refused") {
  CHECK_ERROR(Source::read("tests"), "cannot read tests");
  CHECK_ERROR(Source::read("/dev/zero"), "limit of 16 MB");
}

TEST_CASE("a file gives the same result however it was saved") {
  const std::string clean = "# a comment\nvar x >= -1, <= 2;\nminimize f: x^2 - 2*x;\n";
  const Result expected = solve_text(clean);
  check_solved(expected, -1, 1e-3);
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + clean, utf16(clean, false, true), utf16(clean, true, true),
        utf16(clean, false, false), replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"),
        replaced(clean, " ", "\t"), replaced(clean, " ", "\u00A0"),
        "# Gr\xFC"
        "bel\n" +
            clean,
        clean.substr(0, clean.size() - 1), replaced(replaced(clean, "-", "−"), "<=", "≤")})
    CHECK(solve_text(saved).x == expected.x);
}

TEST_CASE("an error's place counts a CRLF as one line end, and a character as one column") {
  CHECK_ERROR(model_of("var x;\r\n\r\n/* ü */ ?"), "m.mod:3:9:");
}
