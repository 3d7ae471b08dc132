"""C, C++ and Fortran routines, built with the system's compilers."""
