// Conversions between NumPy arrays and the kernels' types.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include "common.hpp"
#include "require.hpp"

namespace nb = nanobind;
using Released = nb::gil_scoped_release;

using namespace nb::literals;

// A named tuple, for a result with several parts. A binding's docstring names its result's type for the stub.
class Record {
 public:
  Record(nb::module_& module, const char* name, const char* fields) {
    nb::object type = nb::module_::import_("collections")
                          .attr("namedtuple")(name, fields, "module"_a = module.attr("__name__"));
    module.attr(name) = type;
    type_ = type;  // which the module keeps alive
  }

  template <class... Parts>
  nb::object operator()(Parts&&... parts) const {
    return type_(std::forward<Parts>(parts)...);
  }

 private:
  nb::handle type_;
};

inline const Record* rows_record = nullptr;  // set once, as the module loads

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;

template <class T>
nb::object to_numpy(vector<T> values) {
  auto* owned = new vector<T>(std::move(values));
  nb::capsule owner(owned, [](void* p) noexcept { delete static_cast<vector<T>*>(p); });
  return nb::cast(nb::ndarray<nb::numpy, T>(owned->data(), {owned->size()}, owner));
}

inline nb::object to_mask(Flags flags) { return to_numpy(std::move(flags)).attr("view")("bool"); }

inline nb::object to_numpy(Rows rows) {
  return (*rows_record)(to_numpy(std::move(rows.starts)), to_numpy(std::move(rows.items)));
}

// The object owns `starts` and `items`, and must outlive the view. The caller checks the items' range.
inline RowsView rows_of(nb::handle rows) {
  auto starts = nb::cast<Array<const int64_t>>(rows.attr("starts"), false);
  auto items = nb::cast<Array<const int>>(rows.attr("items"), false);
  const int64_t* first = starts.data();
  const int64_t* last = first + starts.size();
  require(first != last && *first == 0 && std::is_sorted(first, last), "the rows' starts rise from 0");
  require(last[-1] <= int64_t(items.size()), "the rows end within their items");
  return {int(starts.size()) - 1, first, items.data()};
}

inline Span span_of(const Array<const int>& items) { return {items.data(), items.data() + items.size()}; }

inline vector<int> copy_of(const Array<const int>& items) {
  return {items.data(), items.data() + items.size()};
}

inline Flags flags_of(const Array<const bool>& mask) { return {mask.data(), mask.data() + mask.size()}; }

template <class W>
W weight_of(nb::handle number) {
  int64_t high = 0;
  if constexpr (sizeof(W) == 8) {
    require(nb::try_cast(number, high), "a number fits 64 bits");
    return high;
  }
  require(nb::try_cast(number >> nb::int_(64), high), "a number fits 128 bits");
  nb::object low = number & nb::int_(UINT64_MAX);
  return W(Wide(high) * (Wide(1) << 64) + nb::cast<uint64_t>(low));
}

inline nb::object to_python(Wide number) {
  return (nb::int_(int64_t(number >> 64)) << nb::int_(64)) | nb::int_(uint64_t(number));
}

// Narrow weights are an int64 array, wide ones an object array of Python integers.
template <class W>
vector<W> weights_of(nb::handle weights) {
  if constexpr (sizeof(W) == 8) {
    auto array = nb::cast<Array<const int64_t>>(weights, false);
    return {array.data(), array.data() + array.size()};
  } else {
    vector<W> values;
    for (nb::handle number : weights) values.push_back(weight_of<W>(number));
    return values;
  }
}

// Calls `work` with the weights as a vector of the width that they have.
template <class Work>
nb::object with_weights(nb::handle weights, Work work) {
  if (nb::cast<bool>(weights.attr("dtype").attr("hasobject"))) return work(weights_of<Wide>(weights));
  return work(weights_of<int64_t>(weights));
}

inline nb::object to_numpy(const vector<Wide>& values) {
  nb::list numbers;
  for (Wide value : values) numbers.append(to_python(value));
  return nb::module_::import_("numpy").attr("array")(numbers, "object");
}

// Runs `work` without the interpreter lock.
template <class Work>
auto unlocked(Work work) {
  Released released;
  return work();
}
