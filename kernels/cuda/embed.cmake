# Writes the files HEADERS to the C file OUTPUT, as the arrays that headers.h declares.
set(names "")
set(texts "")
foreach(header ${HEADERS})
  file(READ ${header} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND names "    \"${header}\",\n")
  string(APPEND texts "    \"${bytes}\",\n")
endforeach()
list(LENGTH HEADERS count)
file(
  WRITE ${OUTPUT}
  "#include \"kernels/cuda/headers.h\"\n\n"
  "const int cuda_header_count = ${count};\n"
  "const char *const cuda_header_names[] = {\n${names}};\n"
  "const char *const cuda_header_texts[] = {\n${texts}};\n")
