// The vertices of what is left of a box after cuts by half-spaces.
//
// A cut keeps the vertices on its good side, and adds one wherever it crosses an edge. With n free
// sides, each vertex knows the n faces that meet in it, and two vertices that share n − 1 of them
// are the ends of an edge. If more faces meet in a point, it is listed several times.
#pragma once

#include <iterator>

#include "../../oracles/matrix.hpp"

namespace slr::speed {

class ClippedBox {
 public:
  explicit ClippedBox(const Box& box) : next_face_(2 * box.size()) {
    for (const Vector& x : corners(box)) {
      std::vector<Index> faces;
      for (Index d = 0; d < box.size(); ++d)
        if (box[d].width() > 0) faces.push_back(x[d] == box[d].lower ? 2 * d : 2 * d + 1);
      vertices_.push_back({x, faces});
    }
    free_sides_ = vertices_[0].faces.size();
  }

  Matrix vertices() const {
    Matrix points;
    for (const Vertex& vertex : vertices_) points.push_back(vertex.x);
    return points;
  }

  // Keeps the points at which `excess` is at most 0. False if that is all of them.
  bool cut(const Linear& excess, const Limits& limits) {
    std::vector<Vertex> kept, lost;
    for (const Vertex& vertex : vertices_) {
      if (excess.at(vertex.x) > on_the_cut * excess.size_at(vertex.x))
        lost.push_back(vertex);
      else
        kept.push_back(vertex);
    }
    if (lost.empty()) return false;
    vertices_ = kept;
    for (const Vertex& outer : lost) {
      limits.check();
      for (const Vertex& inner : kept) add_crossing(inner, outer, excess);
    }
    ++next_face_;
    return true;
  }

 private:
  static constexpr double on_the_cut = 1e-14;  // relative; the rounding of earlier crossings

  struct Vertex {
    Vector x;
    std::vector<Index> faces;  // in rising order
  };
  std::vector<Vertex> vertices_;
  Index free_sides_ = 0, next_face_;

  void add_crossing(const Vertex& inner, const Vertex& outer, const Linear& excess) {
    std::vector<Index> faces;
    std::ranges::set_intersection(inner.faces, outer.faces, std::back_inserter(faces));
    if (faces.size() + 1 < free_sides_) return;  // no edge joins them
    faces.push_back(next_face_);
    const double room = std::max(-excess.at(inner.x), 0.0);
    // Measured from the outer end, so that a vertex that only just fails moves by just as much.
    const double share = excess.at(outer.x) / (room + excess.at(outer.x));
    Vector x = inner.x;
    for (Index d = 0; d < x.size(); ++d) x[d] = std::lerp(outer.x[d], inner.x[d], share);
    vertices_.push_back({x, faces});
  }
};

}  // namespace slr::speed
