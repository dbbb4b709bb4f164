#include "filter.h"

#include "../api/live.h"
#include "convert.h"
#include "precision.h"

namespace volgrid {
namespace {

using Call = const Napi::CallbackInfo&;

class FilterObject : public Napi::ObjectWrap<FilterObject> {
 public:
  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Filter",
                       {InstanceMethod("expect", &FilterObject::expect),
                        InstanceMethod("update", &FilterObject::update),
                        InstanceMethod("absorb", &FilterObject::absorb),
                        InstanceMethod("quantile", &FilterObject::quantile),
                        InstanceMethod("tailMean", &FilterObject::tailMean),
                        InstanceMethod("risk", &FilterObject::risk),
                        InstanceMethod("volatility", &FilterObject::volatility),
                        InstanceMethod("save", &FilterObject::save),
                        InstanceMethod("restore", &FilterObject::restore),
                        InstanceMethod("reset", &FilterObject::reset)});
  }

  explicit FilterObject(Call info) : ObjectWrap(info) { reset(info); }

  void Finalize(Napi::BasicEnv env) override { account(env, 0); }

 private:
  // It lasts to the end of the statement that calls the filter.
  struct InUse {
    LiveFilter* filter;
    FullPrecision precision;

    LiveFilter* operator->() const { return filter; }
  };

  InUse live() { return {live_.get(), {}}; }

  static double first(Call info) { return info[0].As<Napi::Number>(); }
  static Napi::Value number(Call info, double x) { return Napi::Number::New(info.Env(), x); }

  void expect(Call info) { live()->expect(first(info), info[1].As<Napi::Number>()); }
  Napi::Value update(Call info) { return toObject(info.Env(), live()->update(first(info))); }
  void absorb(Call info) { live()->absorb(toRequest(info[0])); }
  Napi::Value quantile(Call info) { return number(info, live()->quantile(first(info))); }
  Napi::Value tailMean(Call info) {
    return number(info, live()->tailMean(first(info), info[1].ToBoolean()));
  }
  Napi::Value risk(Call info) { return toObject(info.Env(), live()->risk(toRequest(info[0]))); }
  Napi::Value volatility(Call info) { return number(info, live()->volatility()); }
  Napi::Value save(Call info) { return toObject(info.Env(), live()->save()); }
  void restore(Call info) { live()->restore(toRequest(info[0])); }

  void reset(Call info) {
    [[maybe_unused]] const FullPrecision precision;
    live_ = std::make_unique<LiveFilter>(toRequest(info[0]));
    account(info.Env(), live_->bytes());
  }

  // V8 would otherwise see a tiny object, and be in no hurry to collect it.
  void account(Napi::BasicEnv env, std::int64_t bytes) {
    std::int64_t total = 0;
    napi_adjust_external_memory(env, bytes - bytes_, &total);
    bytes_ = bytes;
  }

  std::unique_ptr<LiveFilter> live_;
  std::int64_t bytes_ = 0;
};

}  // namespace

Napi::Function defineFilter(Napi::Env env) { return FilterObject::define(env); }

}  // namespace volgrid
