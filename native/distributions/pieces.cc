#include "pieces.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>
#include <tuple>

namespace volgrid {
namespace {

// The cubic through the curve at the piece's four Chebyshev points.
std::array<double, 4> fitPiece(const Family& family, Curve curve, double nu, int piece) {
  const double width = std::ldexp(1.0, (piece >> kPieceBits) + kLowestOctave - kPieceBits);
  const double left = width * ((1 << kPieceBits) + piece % (1 << kPieceBits)) - kPieceOffset;
  std::array<double, 4> at{};
  std::array<double, 4> cubic{};
  for (int k = 0; k < 4; ++k) {
    at[k] = width * (1 - std::cos(kPi * (k + 0.5) / 4)) / 2;
    cubic[k] = exactCurve(family, curve, left + at[k], nu);
  }
  // Divided differences, then Newton's form multiplied out.
  for (int order = 1; order < 4; ++order) {
    for (int k = 3; k >= order; --k) cubic[k] = (cubic[k] - cubic[k - 1]) / (at[k] - at[k - order]);
  }
  for (int order = 2; order >= 0; --order) {
    for (int k = order; k < 3; ++k) cubic[k] -= at[order] * cubic[k + 1];
  }
  return cubic;
}

const Node& nodeAt(const Family& family, Curve curve, int index) {
  struct Entry {
    std::once_flag built;
    Node node;
  };
  struct Cache {
    std::mutex mutex;
    std::map<std::tuple<const Family*, Curve, int>, Entry> entries;
  };
  // The range of nu bounds it at 20 MB. Never destroyed: jobs may outlive main().
  static auto* const cache = new Cache();
  std::unique_lock<std::mutex> lock(cache->mutex);
  Entry& entry = cache->entries[{&family, curve, index}];
  lock.unlock();
  std::call_once(entry.built, [&] {
    const double nu = nuAtNode(family, index);
    for (int piece = 0; piece < kPieces; ++piece) {
      std::copy_n(fitPiece(family, curve, nu, piece).begin(), 4, &entry.node.pieces[4L * piece]);
    }
    entry.node.series =
        chebyshevSeries([&](double z) { return entry.node.at(z); }, curve == Curve::kNormalScore);
  });
  return entry.node;
}

}  // namespace

double exactCurve(const Family& family, Curve curve, double z, double nu) {
  return curve == Curve::kLog2Density ? kLog2E * family.logDensity(z, nu)
                                      : family.normalScore(z, nu);
}

double Node::at(double z) const {
  const double x = z + kPieceOffset;
  const int octave = std::ilogb(x);
  const double width = std::ldexp(1.0, octave - kPieceBits);
  const int widths = static_cast<int>(x / width);
  const int piece = ((octave - kLowestOctave - 1) * (1 << kPieceBits)) + widths;
  const double along = x - widths * width;
  const double* const c = &pieces[4L * piece];
  return ((c[3] * along + c[2]) * along + c[1]) * along + c[0];
}

double Blend::at(double z) const {
  double sum = 0;
  for (int node = 0; node < kBlendedNodes; ++node) sum += weights[node] * nodes[node]->at(z);
  return sum;
}

std::optional<Core> Blend::core(Curve curve, double tolerance) const {
  ChebyshevSeries series{};
  for (int node = 0; node < kBlendedNodes; ++node) {
    for (std::size_t k = 0; k < series.size(); ++k) {
      series[k] += weights[node] * nodes[node]->series[k];
    }
  }
  return coreOf(
      series, [this](double z) { return at(z); }, curve == Curve::kNormalScore, tolerance);
}

double nuAtNode(const Family& family, int node) {
  return family.nuPole + std::exp(static_cast<double>(node) / family.nuNodes);
}

NodeWeights nodesAround(const Family& family, double nu) {
  const double position = family.nuNodes * std::log(nu - family.nuPole);
  const int first = static_cast<int>(std::floor(position)) - (kBlendedNodes / 2 - 1);
  NodeWeights around{first, {}};
  for (int k = 0; k < kBlendedNodes; ++k) {
    double lagrange = 1;
    for (int other = 0; other < kBlendedNodes; ++other) {
      if (other != k) lagrange *= (position - first - other) / (k - other);
    }
    around.weights[k] = lagrange;
  }
  return around;
}

Blend blendFor(const Family& family, Curve curve, double nu) {
  const NodeWeights around = nodesAround(family, nu);
  Blend blend{{}, around.weights};
  // Threads that want the same new nodes start from different ones, and so share the work.
  static std::atomic<unsigned> threads{0};
  thread_local const int start =
      static_cast<int>(threads++ * (kBlendedNodes / 2 + 1) % kBlendedNodes);
  for (int step = 0; step < kBlendedNodes; ++step) {
    const int k = (start + step) % kBlendedNodes;
    blend.nodes[k] = &nodeAt(family, curve, around.first + k);
  }
  return blend;
}

}  // namespace volgrid
