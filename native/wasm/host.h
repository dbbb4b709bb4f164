// What JavaScript does for the WebAssembly build. lib/native/wasm-host.ts is the other side.
#pragma once

#include <cstddef>

#if defined(__wasm__)
#define VOLGRID_IMPORT(name) __attribute__((import_module("host"), import_name(#name))) name
#define VOLGRID_EXPORT(name) __attribute__((export_name(#name))) name
#else  // for the linter
#define VOLGRID_IMPORT(name) name
#define VOLGRID_EXPORT(name) name
#endif

namespace volgrid::host {

enum class Kind { kAbsent, kNumber, kText, kNumbers, kObject, kOther };

// An object is known by a number, and a call's arguments are object 0.
constexpr int kArguments = 0;

extern "C" {
// Takes a field in hand.
Kind VOLGRID_IMPORT(take)(int object, const char* name, std::size_t length);
// Of the field in hand: a number's value, the length of text or numbers, or an object's number.
double VOLGRID_IMPORT(measure)();
void VOLGRID_IMPORT(copyTo)(void* target);
// A list of the object's names, as an object.
int VOLGRID_IMPORT(namesOf)(int object);

void VOLGRID_IMPORT(giveNumber)(const char* name, std::size_t length, double value);
void VOLGRID_IMPORT(giveColumn)(const char* name, std::size_t length, const double* values,
                                std::size_t count);
void VOLGRID_IMPORT(fail)(const char* reason, std::size_t length);
bool VOLGRID_IMPORT(isStopped)();
}

}  // namespace volgrid::host
