// Values that were already paid for, by their point.
#pragma once

#include "../slr.hpp"

namespace slr {

template <class Value>
class Cache {
 public:
  const Value* find(const Vector& point) const {
    const auto found = known_.find(point);
    return found == known_.end() ? nullptr : &found->second;
  }
  const Value& store(const Vector& point, Value value) {
    return known_.emplace(point, std::move(value)).first->second;
  }
  Index size() const { return known_.size(); }

 private:
  std::map<Vector, Value> known_;
};

}  // namespace slr
