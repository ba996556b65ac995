// The part of the page's script that draws, put together from the files in page/.
#pragma once

#include <array>

#include "page/drawing.hpp"
#include "page/figures.hpp"
#include "page/linear_rows.hpp"
#include "page/more_inputs.hpp"
#include "page/one_input.hpp"
#include "page/scene.hpp"
#include "page/two_inputs.hpp"

namespace slr::views {
namespace detail::script {

template <const std::string_view&... parts>
constexpr auto concatenated() {
  std::array<char, (parts.size() + ...) + 1> whole{};
  std::size_t end = 0;
  for (const std::string_view part : {parts...})
    for (const char c : part) whole[end++] = c;
  return whole;
}

inline constexpr auto pictures =
    concatenated<drawing, scene, linear_rows, one_input, two_inputs, more_inputs, figures>();

}  // namespace detail::script

inline constexpr const char* page_pictures = detail::script::pictures.data();

}  // namespace slr::views
