#include <atomic>
#include <string_view>
#include <vector>

#include "network/kernels.hpp"

#ifdef GLR_ARM_KERNELS
#include <asm/hwcap.h>
#include <sys/auxv.h>
#endif

namespace glr {
namespace {

std::vector<const Kernels*> supported() {
  std::vector<const Kernels*> sets{&kBaselineKernels};
#ifdef GLR_X86_KERNELS
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.push_back(&kAvx2Kernels);
  }
#endif
#ifdef GLR_ARM_KERNELS
  if (getauxval(AT_HWCAP) & HWCAP_ASIMDDP) sets.push_back(&kNeonDotKernels);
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
