// One queue of native jobs for the whole process, so that concurrent calls share the cores.
// It has its own threads: the libuv pool stays free for file and DNS work.
#pragma once

#include <functional>

namespace volgrid {

struct Job {
  int cores;                             // what the process may use in all
  int threads;                           // the most that this job may use
  std::function<void(int threads)> run;  // must not throw
  std::function<void()> report;          // called once the cores are free again; must not throw
};

// It throws if the process has no runner and may start none.
void schedule(Job job);

}  // namespace volgrid
