# cmake -DCASES=FILE;FILE... -DOUTPUT=examples.c -P EmbedCases.cmake
# Writes the table that host/cli/examples.h declares.
set(source "#include \"host/cli/examples.h\"\n\nconst Example examples[] = {\n")
foreach(path IN LISTS CASES)
  get_filename_component(name ${path} NAME_WE)
  if(DEFINED path_of_${name})
    message(FATAL_ERROR "`trapeze new ${name}` could mean ${path} or ${path_of_${name}}")
  endif()
  set(path_of_${name} ${path})
  file(READ ${path} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND source "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE ${OUTPUT} "${source}    {0},\n};\n")
