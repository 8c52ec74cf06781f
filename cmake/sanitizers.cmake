if(HEARSAY_SANITIZE_THREADS AND (HEARSAY_SANITIZE OR HEARSAY_FUZZ))
  message(FATAL_ERROR "HEARSAY_SANITIZE_THREADS cannot be combined with HEARSAY_SANITIZE or "
    "HEARSAY_FUZZ, because one program cannot have both TSan and ASan.")
endif()

if(HEARSAY_SANITIZE OR HEARSAY_FUZZ)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  # For code that seldom runs: the same checks, made by calls, which are much quicker to compile.
  set(HEARSAY_COLD_SANITIZED
    -Og $<$<CXX_COMPILER_ID:GNU>:--param=asan-instrumentation-with-call-threshold=0>)
endif()
if(HEARSAY_FUZZ)
  # Clang 14 cannot compile coroutines with UBSan's check of function types.
  add_compile_options(-fsanitize=fuzzer-no-link -fno-sanitize=function)
endif()
if(HEARSAY_SANITIZE_THREADS)
  add_compile_options(-g1 -fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()
