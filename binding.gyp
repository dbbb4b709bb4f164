{
  "targets": [
    {
      "target_name": "volgrid",
      "sources": ["<!@(node native/build-settings.cjs sources)"],
      "include_dirs": ["<!(node native/build-settings.cjs napi)"],
      "defines": ["<!@(node native/build-settings.cjs defines)"],
      "cflags_cc!": ["-fno-exceptions", "-fno-strict-aliasing"],
      "cflags!": ["-fno-exceptions", "-fno-omit-frame-pointer"],
      "cflags_cc": ["<!@(node native/build-settings.cjs compile)"],
      "libraries": ["<!@(node native/build-settings.cjs link)"],
      "xcode_settings": {
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0",
        "OTHER_CPLUSPLUSFLAGS": ["<!@(node native/build-settings.cjs compile)"]
      }
    }
  ]
}
