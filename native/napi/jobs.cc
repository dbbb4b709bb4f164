#include "jobs.h"

#include <memory>
#include <mutex>
#include <stdexcept>

#include "../api/calls.h"
#include "../scheduler.h"
#include "convert.h"
#include "precision.h"

namespace volgrid {
namespace {

// Shared by the JavaScript thread and the runner. It holds nothing of Node's.
struct Ticket {
  std::int64_t number = 0;
  std::atomic<bool> cancelled{false};
  Result result;
  std::string failure;
};

void compute(const Computation& computation, const Work& work, Ticket& ticket) {
  try {
    work.stopIfCancelled();
    ticket.result = computation(work);
  } catch (const std::exception& error) {
    ticket.failure = error.what();
  }
}

void answer(const Napi::Function& callback, const Ticket& ticket) {
  const Napi::Env env = callback.Env();
  if (ticket.failure.empty()) {
    callback.Call({env.Null(), toObject(env, ticket.result)});
  } else {
    callback.Call({Napi::String::New(env, ticket.failure)});
  }
}

struct Mailbox;
void deliver(Napi::Env env, Napi::Function /*unused*/, Mailbox* mailbox, Ticket* ticket);
using Courier = Napi::TypedThreadSafeFunction<Mailbox, Ticket, deliver>;

// A worker can be terminated with jobs under way, so runners share ownership and check `open`.
struct Mailbox {
  struct Pending {  // NOLINT(bugprone-exception-escape): Napi's move can throw, and may
    std::shared_ptr<Ticket> ticket;
    Napi::FunctionReference callback;
  };

  void post(Ticket* ticket) {
    const std::lock_guard<std::mutex> lock(mutex);
    if (open && courier.NonBlockingCall(ticket) != napi_ok) open = false;
  }

  void close() {
    const std::lock_guard<std::mutex> lock(mutex);
    open = false;
    for (auto& [number, job] : pending) job.ticket->cancelled = true;
    pending.clear();
  }

  std::mutex mutex;
  bool open = true;
  Courier courier;
  // These two belong to the JavaScript thread.
  std::map<std::int64_t, Pending> pending;
  std::int64_t started = 0;
};

const std::shared_ptr<Mailbox>& mailboxOf(Napi::Env env) {
  return *env.GetInstanceData<std::shared_ptr<Mailbox>>();
}

void deliver(Napi::Env env, Napi::Function /*unused*/, Mailbox* mailbox, Ticket* ticket) {
  if (env == nullptr) return;
  const auto job = mailbox->pending.extract(ticket->number);
  if (mailbox->pending.empty()) mailbox->courier.Unref(env);
  answer(job.mapped().callback.Value(), *ticket);
}

Computation computationOf(const Napi::CallbackInfo& info) {
  return prepare(info[0].As<Napi::String>(), toRequest(info[1]));
}

}  // namespace

void openJobs(Napi::Env env) {
  const auto mailbox = std::make_shared<Mailbox>();
  mailbox->courier = Courier::New(
      env, "volgrid", 0, 1, mailbox.get(),
      [mailbox](Napi::Env /*env*/, void* /*data*/, Mailbox* /*context*/) { mailbox->close(); });
  mailbox->courier.Unref(env);
  env.SetInstanceData(new std::shared_ptr<Mailbox>(mailbox));
}

Napi::Value runHere(const Napi::CallbackInfo& info) {
  [[maybe_unused]] const FullPrecision precision;
  const std::atomic<bool> never{false};
  // Node refuses any call that could run JavaScript once it has begun to end this thread.
  Pulse pulse{[env = info.Env(), name = info[0]] {
    bool same = false;
    return napi_strict_equals(env, name, name, &same) == napi_ok;
  }};
  const Work work{1, info[2].IsUndefined() ? &never : toFlag(info[2]), &pulse};
  work.stopIfCancelled();
  return toObject(info.Env(), computationOf(info)(work));
}

Napi::Value startJob(const Napi::CallbackInfo& info) {
  [[maybe_unused]] const FullPrecision precision;
  constexpr int kMostCores = 4096;
  if (!info[2].IsFunction()) throw std::invalid_argument("a job needs a callback");
  const Request request = toRequest(info[1]);
  const std::shared_ptr<Mailbox> mailbox = mailboxOf(info.Env());
  const auto ticket = std::make_shared<Ticket>();
  ticket->number = ++mailbox->started;
  Napi::FunctionReference callback = Napi::Persistent(info[2].As<Napi::Function>());

  auto run = [ticket, computation = computationOf(info)](int threads) {
    compute(computation, {threads, &ticket->cancelled}, *ticket);
  };
  schedule({request.integer("cores", 1, kMostCores), request.integer("threads", 1, kMostCores),
            std::move(run), [mailbox, ticket] { mailbox->post(ticket.get()); }});
  mailbox->pending[ticket->number] = {ticket, std::move(callback)};
  mailbox->courier.Ref(info.Env());
  return Napi::Number::New(info.Env(), static_cast<double>(ticket->number));
}

void cancelJob(const Napi::CallbackInfo& info) {
  auto& pending = mailboxOf(info.Env())->pending;
  const auto job = pending.find(info[0].As<Napi::Number>().Int64Value());
  if (job != pending.end()) job->second.ticket->cancelled = true;
}

}  // namespace volgrid
