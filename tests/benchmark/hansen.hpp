// The 20 test functions of Hansen, Jaumard and Lu, "Global optimization of univariate Lipschitz
// functions: II", Mathematical Programming 55 (1992), to be maximised. The constants are the ones
// published with them; the benchmark checks each on a grid and raises it if it is too small.
#pragma once

#include <array>

struct TestFunction {
  const char* formula;
  double lower, upper, constant;
};

// clang-format off
inline constexpr std::array<TestFunction, 20> hansen{{
    {"-x^6/6 + 2.08*x^5 - 0.4875*x^4 - 7.1*x^3 + 3.95*x^2 + x - 0.1", -1.5, 11, 13870},
    {"-sin(x) - sin(10*x/3)", 2.7, 7.5, 4.29},
    {"sum{k in 1..5} k*sin((k + 1)*x + k)", -10, 10, 67},
    {"(16*x^2 - 24*x + 5)*exp(-x)", 1.9, 3.9, 3},
    {"(1.4 - 3*x)*sin(18*x)", 0, 1.2, 36},
    {"(x + sin(x))*exp(-x^2)", -10, 10, 2.5},
    {"0.84*x - 3 - sin(x) - sin(10*x/3) - log(x)", 2.7, 7.5, 6},
    {"sum{k in 1..5} k*cos((k + 1)*x + k)", -10, 10, 67},
    {"-sin(x) - sin(2*x/3)", 3.1, 20.4, 1.7},
    {"x*sin(x)", 0, 10, 11},
    {"-2*cos(x) - cos(2*x)", -1.57, 6.28, 3},
    {"-sin(x)^3 - cos(x)^3", 0, 6.28, 2.2},
    {"x^(2/3) + (1 - x^2)^(1/3)", 0.001, 0.99, 8.5},
    {"exp(-x)*sin(8*atan(1)*x)", 0, 4, 6.5},
    {"(5*x - x^2 - 6)/(x^2 + 1)", -5, 5, 6.5},
    {"-2*(x - 3)^2 - exp(x^2/2)", -3, 3, 85},
    {"15*x^4 - x^6 - 27*x^2 - 250", -4, 4, 2520},
    {"if x <= 3 then -(x - 2)^2 else -2*log(x - 2) - 1", 0, 6, 4},
    {"x + 1 - sin(3*x)", 0, 6.5, 4},
    {"(x - sin(x))*exp(-x^2)", -10, 10, 1.3}}};
// clang-format on
