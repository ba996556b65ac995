// Everything about formulas: the tree, its text, and its bounds over a box.
#pragma once

#include "enclosure.hpp"
#include "formula_text.hpp"
#include "term.hpp"
