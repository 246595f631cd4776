#include <atomic>
#include <string_view>
#include <vector>

#include "network/kernels.hpp"

namespace glr {
namespace {

std::vector<const Kernels*> supported() {
  std::vector<const Kernels*> sets{&kBaselineKernels};
#ifdef GLR_X86_KERNELS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.push_back(&kAvx2Kernels);
    if (__builtin_cpu_supports("avx512f")) sets.push_back(&kAvx512Kernels);
  }
#endif
  return sets;
}

std::atomic<const Kernels*> chosen = supported().back();

}  // namespace

const Kernels& kernels() { return *chosen.load(std::memory_order_relaxed); }

bool use_kernels(const char* name) {
  for (const Kernels* set : supported()) {
    if (std::string_view(name) != set->name) continue;
    chosen = set;
    return true;
  }
  return false;
}

}  // namespace glr
