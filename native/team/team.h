// The threads behind a parallel loop: OpenMP's where the build has it, and otherwise our own.
#pragma once

#include <functional>

namespace volgrid {

// False if the loop has to run on the calling thread.
bool hasTeamOf(int threads);

// Returns when the body, which must not throw, has had every index.
void shareOut(int count, int threads, const std::function<void(int)>& body);

// Once, on the thread that loads the addon.
void prepareForTeams();

}  // namespace volgrid
