#include "convert.h"

#include <algorithm>

namespace volgrid {
namespace {

bool isArrayOf(const Napi::Value& value, napi_typedarray_type type) {
  return value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type;
}

class ObjectFields : public Fields {
 public:
  explicit ObjectFields(const Napi::Object& object) : object_(object) {}

  static std::unique_ptr<Fields> of(const Napi::Value& value) {
    return value.IsObject() ? std::make_unique<ObjectFields>(value.As<Napi::Object>()) : nullptr;
  }

  bool has(const std::string& name) const override { return !object_.Get(name).IsUndefined(); }

  std::vector<std::string> names() const override {
    const Napi::Array keys = object_.GetPropertyNames();
    std::vector<std::string> all(keys.Length());
    for (std::uint32_t index = 0; index < all.size(); ++index) {
      all[index] = keys.Get(index).ToString();
    }
    return all;
  }

  std::optional<double> number(const std::string& name) const override {
    const Napi::Value value = object_.Get(name);
    if (!value.IsNumber()) return std::nullopt;
    return value.As<Napi::Number>().DoubleValue();
  }

  std::optional<std::string> text(const std::string& name) const override {
    const Napi::Value value = object_.Get(name);
    if (!value.IsString()) return std::nullopt;
    return value.As<Napi::String>().Utf8Value();
  }

  std::optional<std::vector<double>> numbers(const std::string& name) const override {
    const Napi::Value value = object_.Get(name);
    if (!isArrayOf(value, napi_float64_array)) return std::nullopt;
    const auto array = value.As<Napi::Float64Array>();
    return std::vector<double>(array.Data(), array.Data() + array.ElementLength());
  }

  std::unique_ptr<Fields> nested(const std::string& name) const override {
    return of(object_.Get(name));
  }

 private:
  Napi::Object object_;
};

void setNested(const Napi::Object& object, const std::string& path, const Napi::Value& value) {
  const std::size_t dot = path.find('.');
  if (dot == std::string::npos) {
    object.Set(path, value);
    return;
  }
  const std::string outer = path.substr(0, dot);
  if (!object.HasOwnProperty(outer)) object.Set(outer, Napi::Object::New(object.Env()));
  setNested(object.Get(outer).As<Napi::Object>(), path.substr(dot + 1), value);
}

}  // namespace

Request toRequest(const Napi::Value& value) { return Request(ObjectFields::of(value)); }

const std::atomic<bool>* toFlag(const Napi::Value& value) {
  static_assert(sizeof(std::atomic<bool>) == 1);
  if (!isArrayOf(value, napi_uint8_array) || value.As<Napi::TypedArray>().ElementLength() == 0) {
    refuse("flag");
  }
  return reinterpret_cast<const std::atomic<bool>*>(value.As<Napi::Uint8Array>().Data());
}

Napi::Object toObject(Napi::Env env, const Result& result) {
  Napi::Object object = Napi::Object::New(env);
  for (const auto& [name, values] : result.columns) {
    Napi::Float64Array array = Napi::Float64Array::New(env, values.size());
    std::copy(values.begin(), values.end(), array.Data());
    setNested(object, name, array);
  }
  for (const auto& [name, value] : result.numbers) {
    setNested(object, name, Napi::Number::New(env, value));
  }
  return object;
}

}  // namespace volgrid
