// Schnorr and Euchner's block reduction (BKZ, 1994) of a lattice basis with short entries.
//
// Floating point chooses the operations. Each is unimodular, so the lattice stays the same whatever it
// chooses.
#pragma once

#include "ball_points.hpp"

class BlockReduction {
 public:
  using Vector = vector<int64_t>;

  static constexpr int64_t kMostEntry = int64_t(1) << 28;

  BlockReduction(vector<Vector> vectors, const Stop& stop)
      : basis(std::move(vectors)),
        stop_(stop),
        size_(basis.size()),
        mu_(size_, vector<double>(size_)),
        squares_(size_) {}

  // Spoils the basis a little, so that the next reduction ends somewhere else.
  void shuffle(uint64_t seed) {
    Random random{seed};
    for (int i = size_ - 1; i > 0; --i) std::swap(basis[i], basis[random.below(i + 1)]);
  }

  void reduce(int block_size, int most_tours) {
    lll(0, size_);
    for (int tour = 0; tour < most_tours; ++tour) {
      bool has_changed = false;
      for (int first = 0; first + 1 < size_ && is_sound_ && !stop_.requested(); ++first) {
        int end = std::min(first + block_size, size_);
        lll(reduced_, end);
        if (Vector steps = shortest_in_block(first, end); !steps.empty()) {
          insert(first, steps);
          lll(first, end);
          has_changed = true;
        }
      }
      if (!has_changed) break;
    }
    lll(reduced_, size_);
  }

  vector<Vector> basis;
  int64_t work = 0;  // in nodes of enumeration, or as long

 private:
  static constexpr double kLovasz = 0.99, kMostMu = 0.51;
  static constexpr int64_t kMostSwaps = 1 << 18, kMostNodes = 1 << 20;
  static constexpr double kUnit = 1 << 20;  // a block's first vector is this long, for the enumeration

  // Vector `target` gains a multiple of `source`, unless an entry would grow too long to be safe.
  void add_multiple(int target, int source, double factor) {
    Vector& changed = basis[target];
    scratch_.resize(changed.size());
    is_sound_ &= std::abs(factor) < kMostEntry;
    if (!is_sound_) return;
    int64_t whole = int64_t(factor), largest = 0;
    for (size_t i = 0; i < changed.size(); ++i) {
      scratch_[i] = changed[i] + whole * basis[source][i];
      largest |= std::abs(scratch_[i]);
    }
    is_sound_ = largest < kMostEntry;
    if (is_sound_) std::swap(changed, scratch_);
  }

  void orthogonalise(int k) {
    double* products = mu_[k].data();  // with the orthogonal vectors at first; then divided by their squares
    for (int j = 0; j <= k; ++j) {
      double dot = double(std::inner_product(basis[k].begin(), basis[k].end(), basis[j].begin(), Wide(0),
                                             std::plus<>(), [](int64_t a, int64_t b) { return a * b; }));
      products[j] = j < k ? dot - std::transform_reduce(products, products + j, mu_[j].data(), 0.0) : dot;
    }
    squares_[k] = products[k];
    for (int j = 0; j < k; ++j) {
      double mu = products[j] / squares_[j];
      squares_[k] -= mu * products[j];
      products[j] = mu;
    }
    is_sound_ &= squares_[k] > 0;
    work += k * int64_t(basis[k].size()) / 16;
  }

  void size_reduce(int k) {
    orthogonalise(k);
    for (int j = k - 1; j >= 0 && is_sound_; --j) {
      if (std::abs(mu_[k][j]) <= kMostMu) continue;
      double factor = std::round(mu_[k][j]);
      add_multiple(k, j, -factor);
      for (int i = 0; i < j; ++i) mu_[k][i] -= factor * mu_[j][i];
      mu_[k][j] -= factor;
    }
  }

  // The vectors before `first` are reduced already.
  void lll(int first, int end) {
    int k = first;
    for (int swaps = 0; k < end && is_sound_ && !stop_.requested();) {
      size_reduce(k);
      if (k > 0 && squares_[k] < (kLovasz - mu_[k][k - 1] * mu_[k][k - 1]) * squares_[k - 1]) {
        std::swap(basis[k], basis[k - 1]);
        is_sound_ &= ++swaps < kMostSwaps;
        --k;
      } else {
        ++k;
      }
    }
    reduced_ = k;
  }

  // The combination of the block's vectors whose projection is shortest, if that beats the first vector.
  Vector shortest_in_block(int first, int end) {
    while (end > first && squares_[end - 1] > squares_[first]) --end;  // too long to be of use
    const int count = end - first;
    if (count < 2 || !is_sound_ || stop_.requested()) return {};
    Vector triangle(count * count), shift(count), best;
    for (int k = 0; k < count; ++k) {
      double length = std::min(kUnit * std::sqrt(squares_[first + k] / squares_[first]), kUnit * 1024);
      triangle[k * count + k] = std::max(1.0, length);
      for (int j = k + 1; j < count; ++j) triangle[j * count + k] = length * mu_[first + j][first + k];
    }
    // Short vectors seldom have most of their length in the last levels, so those get a smaller share.
    auto limits_for = [&](double square) {
      Vector limits(count);
      for (int k = 0; k < count; ++k) limits[k] = square * std::min(1.0, 1.25 - double(k) / count);
      return limits;
    };
    BallPoints points(triangle.data(), shift.data(), limits_for(kLovasz * kUnit * kUnit));
    work += kMostNodes - points.run(kMostNodes, [&](const Vector& steps, int64_t square) {
      if (square > 0) {
        best = steps;
        points.limits = limits_for(square - 1);
      }
      return true;
    });
    return best;
  }

  // Euclid's algorithm on the steps gathers their combination in the block's first vector.
  void insert(int first, Vector steps) {
    for (int i = steps.size() - 1; i > 0; --i) {
      while (steps[i] != 0) {
        int64_t quotient = steps[i - 1] / steps[i];
        steps[i - 1] -= quotient * steps[i];
        add_multiple(first + i, first + i - 1, quotient);
        std::swap(steps[i - 1], steps[i]);
        std::swap(basis[first + i - 1], basis[first + i]);
      }
    }
  }

  const Stop& stop_;
  int size_, reduced_ = 0;
  vector<vector<double>> mu_;
  vector<double> squares_;
  Vector scratch_;
  bool is_sound_ = true;  // false once the numbers have outgrown floating point, which ends the reduction
};
