"""C, C++ and Fortran routines, built with the system's compilers.

opening.py is the entry. c.py and fortran.py read the routine's declaration, and routine.py decides what each
argument is for. c_program.py and fortran_program.py then write a shim: a small shared library that calls the
routine behind a fixed interface. toolchain.py compiles it, and loader.py opens it in the ordinary Python worker.
"""
