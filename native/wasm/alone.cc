// WebAssembly has one thread to an instance.
#include "../team/team.h"

namespace volgrid {

bool hasTeamOf(int /*threads*/) { return false; }

void shareOut(int count, int /*threads*/, const std::function<void(int)>& body) {
  for (int index = 0; index < count; ++index) body(index);
}

}  // namespace volgrid
